using MathNet.Numerics.LinearAlgebra;
using Tiller.Core.Routes.Cleaning;

namespace Tiller.Core.Tests.Routes;

/// <summary>Random systems, each solved a second time by a dense QR decomposition.</summary>
public class BandedLeastSquaresTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ItAgreesWithDenseLeastSquares(bool closed) =>
        Assert.All(Enumerable.Range(1, 200), seed => CompareWithDense(new(seed), closed, pinsFirst: false));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ItAgreesBesideAConstraint(bool closed) =>
        Assert.All(Enumerable.Range(1, 50), seed => CompareWithDense(new(seed), closed, pinsFirst: true));

    private static void CompareWithDense(Random random, bool closed, bool pinsFirst)
    {
        var span = random.Next(1, 6);
        var count = random.Next(span, 40);
        var problems = random.Next(1, 4);
        var banded = new BandedLeastSquares(count, span, closed, problems);
        List<double[]> denseRows = [];
        List<double[]> denseTargets = [];

        double[] RandomValues(int length) => [.. Enumerable.Range(0, length).Select(_ => 4 * random.NextDouble() - 2)];

        void Add(int first, double[] coefficients, double weight)
        {
            var targets = RandomValues(problems);
            banded.Add(first, coefficients, targets, weight);

            var row = new double[count];
            for (var i = 0; i < coefficients.Length; i++)
            {
                row[(first + i + count) % count] = Math.Sqrt(weight) * coefficients[i];
            }

            denseRows.Add(row);
            denseTargets.Add(Array.ConvertAll(targets, target => Math.Sqrt(weight) * target));
        }

        // An equation for each unknown alone gives the system full rank.
        for (var i = 0; i < count; i++)
        {
            Add(i, [1], pinsFirst && i == 0 ? BandedLeastSquares.ConstraintWeight : 0.1 + random.NextDouble());
        }

        for (var i = 0; i < 2 * count; i++)
        {
            var length = random.Next(1, span + 1);
            var first = closed ? random.Next(-1, count) : random.Next(count - length + 1);
            Add(first, RandomValues(length), weight: Math.Pow(10, 4 * random.NextDouble() - 1));
        }

        var dense = Matrix<double>.Build;
        var expected = dense.DenseOfRowArrays(denseRows).QR().Solve(dense.DenseOfRowArrays(denseTargets));
        var actual = dense.DenseOfColumnArrays(banded.Solve());

        Assert.InRange((actual - expected).InfinityNorm(), 0, 1e-8);
    }
}
