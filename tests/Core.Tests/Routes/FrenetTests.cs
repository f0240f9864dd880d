using Tiller.Core.Geometry;
using Tiller.Core.Routes;

namespace Tiller.Core.Tests.Routes;

public class FrenetTests
{
    private static readonly Route Eight = Shapes.Clean(
        Shapes.Curve(600, i => (60 * Math.Sin(i * Math.Tau / 600), 30 * Math.Sin(2 * i * Math.Tau / 600)))
    );

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ProjectUndoesToMapOnAnyLapAndBeyondTheEnds(bool closed)
    {
        var (random, route) = (new Random(3), closed ? Eight : Shapes.Clean(Shapes.Circle(8, 0.5, 25)));
        for (var i = 0; i < 2000; i++)
        {
            var place = new FrenetPoint((random.NextDouble() * 3 - 1) * route.Length, random.NextDouble() * 8 - 4);
            var found = route.Project(route.ToMap(place), place.Station + random.NextDouble() * 2 - 1, 3);
            Assert.Equal(place.Station, found.Station, 0.002);
            Assert.Equal(place.Offset, found.Offset, 0.002);
        }
    }

    [Fact]
    public void ProgressKeepsToItsBranchAtACrossing()
    {
        var onOtherBranch = Eight.At(0.02).Position;
        Assert.Equal(Eight.Length / 2, Eight.Project(onOtherBranch, Eight.Length / 2 - 1, 5).Station, 0.1);
    }

    [Fact]
    public void LocateTellsTheBranchesApartByHeading()
    {
        Assert.Equal(Eight.Length / 2, Eight.Locate(new(default, 0.75 * Math.PI)).Station, 0.1);
        Assert.Equal(0, Eight.Locate(new(default, 0.25 * Math.PI)).Station, 0.1);
    }

    [Fact]
    public void HeadingIsContinuousThroughTheSeamAndThroughWest()
    {
        var loop = Shapes.Clean(Shapes.Circle(10, 0.5, 62.5));
        for (var station = -70.0; station < 140; station += 0.07)
        {
            Assert.Equal(0.007, Angle.Wrap(loop.At(station + 0.07).Yaw - loop.At(station).Yaw), 0.001);
        }
    }
}
