using Tiller.Core.Routes;

namespace Tiller.Core.Tests.Routes;

public class StatisticsTests
{
    [Theory]
    [InlineData(0, new double[0])]
    [InlineData(7, new[] { 7.0 })]
    [InlineData(2, new[] { 3.0, 1, 2 })]
    [InlineData(2, new[] { 4.0, 1, 3, 2 })]
    [InlineData(1, new[] { 2, double.NaN, 1 })]
    [InlineData(double.NaN, new[] { 2, double.NaN })]
    [InlineData(double.NaN, new[] { double.NaN })]
    public void TheMedianIsTheLowerMiddleValue(double expected, double[] values) =>
        Assert.Equal(expected, values.Median());
}
