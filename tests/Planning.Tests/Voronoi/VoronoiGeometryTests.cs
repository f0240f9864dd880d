using Tiller.Core.Geometry;
using Tiller.Planning.Voronoi;

namespace Tiller.Planning.Tests.Voronoi;

public class VoronoiGeometryTests
{
    private readonly Random random = new(5);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_cell_holds_exactly_the_places_in_the_cap_that_are_nearest_to_its_site(bool onGrid)
    {
        for (var trial = 0; trial < 300; trial++)
        {
            // A grid gives repeated points, rows, and four points on a circle.
            Vec2 Point() => onGrid ? new(random.Next(-5, 6), random.Next(-5, 6)) : Within(8);
            var site = Point();
            Vec2[] others = [.. Enumerable.Range(0, random.Next(40)).Select(_ => Point())];
            var cap = new OrientedBox(site + Within(1), random.NextDouble(), 8, 5).Corners();

            var cell = VoronoiCell.Of(site, others, cap);

            Vec2[] corners = [.. cell.Select(edge => edge.Line.A)];
            foreach (var place in Enumerable.Range(0, 100).Select(_ => site + Within(5)))
            {
                var nearest = others.All(other => other.DistanceTo(place) >= site.DistanceTo(place));
                Assert.Equal(nearest && Polygon.Contains(cap, place), Polygon.Contains(corners, place));
            }

            foreach (var (line, neighbour) in cell.Where(edge => edge.Neighbour is not null))
            {
                Assert.Equal(line.A.DistanceTo(site), line.A.DistanceTo(neighbour.Value), 1e-9);
                Assert.Equal(line.B.DistanceTo(site), line.B.DistanceTo(neighbour.Value), 1e-9);
            }
        }
    }

    [Fact]
    public void A_cubic_meets_both_its_end_poses_and_bends_as_its_points_do()
    {
        for (var trial = 0; trial < 1000; trial++)
        {
            var start = new Pose(Within(100), Within(Math.PI).X);
            var end = new Pose(start.ToMap(new Vec2(17, 0) + Within(12)), Angle.Wrap(start.Yaw + Within(1.2).X));

            var cubic = Cubic.Join(start, end).Value;

            Assert.Equal(start, cubic.PoseAt(0));
            Assert.Equal(0, cubic.PoseAt(cubic.EndX).Position.DistanceTo(end.Position), 1e-9);
            Assert.Equal(0, Angle.Wrap(cubic.PoseAt(cubic.EndX).Yaw - end.Yaw), 1e-9);

            // Against the chord and the circle through three close points.
            var x = cubic.EndX * random.NextDouble();
            var (a, b, c) = (
                cubic.PoseAt(x - 1e-3).Position,
                cubic.PoseAt(x).Position,
                cubic.PoseAt(x + 1e-3).Position
            );
            Assert.Equal(0, Angle.Wrap((c - a).Bearing - cubic.PoseAt(x).Yaw), 1e-5);
            Assert.Equal(
                2 * (b - a).Cross(c - b) / (a.DistanceTo(b) * b.DistanceTo(c) * a.DistanceTo(c)),
                cubic.CurvatureAt(x),
                1e-4
            );
        }
    }

    [Theory]
    [InlineData(-5, 0)]
    [InlineData(0, 0)]
    [InlineData(5, 2)]
    public void No_cubic_ends_behind_its_start_or_facing_back(double x, double yaw) =>
        Assert.Null(Cubic.Join(default, new(x, 1, yaw)));

    private Vec2 Within(double reach) =>
        new(reach * (2 * random.NextDouble() - 1), reach * (2 * random.NextDouble() - 1));
}
