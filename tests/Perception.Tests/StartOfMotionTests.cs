using Tiller.Core.Geometry;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Tests;

public class StartOfMotionTests
{
    [Theory]
    [InlineData(3, false, 1)]
    [InlineData(3, true, 3)]
    [InlineData(0.5, true, 1)]
    [InlineData(12, true, 1)]
    public void On_mapped_ground_only_a_pedestrian_or_a_bus_starts_on_the_first_evidence(
        double size,
        bool isMapped,
        int scans
    )
    {
        var (thing, occupancy) = Standing(size, isMapped);
        var check = new StartOfMotionCheck();

        Assert.Equal(
            scans,
            Enumerable.Range(1, 9).First(_ => check.Accepts(hasEvidence: true, thing, thing, occupancy))
        );
    }

    [Fact]
    public void Evidence_that_comes_and_goes_never_moves_a_hedge()
    {
        var (hedge, occupancy) = Standing(size: 3, isMapped: true);
        var check = new StartOfMotionCheck();

        Assert.DoesNotContain(Enumerable.Range(0, 30), scan => check.Accepts(scan % 3 > 0, hedge, hedge, occupancy));
    }

    private static (Detection, OccupancyGrid) Standing(double size, bool isMapped)
    {
        CellPoint[] points =
        [
            .. Enumerable.Range(0, 20).Select(i => new CellPoint(new Vec2(10, size * i / 19), 0.2f, 1.5f)),
        ];
        var occupancy = new OccupancyGrid(0.1);
        foreach (var point in isMapped ? points : [])
        {
            occupancy.GetOrAdd(point.Position).FirstSeen = 0;
        }

        return (new(points, returnCount: 40, time: 5, viewpoint: default), occupancy);
    }
}
