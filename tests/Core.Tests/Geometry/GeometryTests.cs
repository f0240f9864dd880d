using Tiller.Core.Geometry;

namespace Tiller.Core.Tests.Geometry;

public class GeometryTests
{
    private readonly Random random = new(11);

    [Fact]
    public void HeadingsTakeTheShortWayRound()
    {
        var (before, after) = (double.DegreesToRadians(179), double.DegreesToRadians(-179));
        Assert.Equal(20, double.RadiansToDegrees(Angle.Wrap(after - before)) / 0.1, 6);
        Assert.Equal(Math.PI, Math.Abs(Angle.Lerp(before, after, 0.5)), 6);
        Assert.Equal(Math.PI, Angle.Wrap(-Math.PI));
    }

    [Fact]
    public void WrappingKeepsTheDirection() =>
        Repeat(() =>
        {
            var angle = Within(1000);
            Assert.InRange(Angle.Wrap(angle), -Math.PI, Math.PI);
            AssertNear(Vec2.Toward(angle), Vec2.Toward(Angle.Wrap(angle)));
        });

    [Fact]
    public void ToLocalUndoesToMap() =>
        Repeat(() =>
        {
            var (pose, point) = (new Pose(Point(), Within(4)), Point());
            AssertNear(point, pose.ToLocal(pose.ToMap(point)));
        });

    [Fact]
    public void TwoHalfArcsMakeTheWholeAndReversingUndoesIt() =>
        Repeat(() =>
        {
            var (pose, distance, turn) = (new Pose(Point(), Within(3)), Within(20), Within(3));
            var end = pose.Advanced(distance, turn);
            AssertNear(end.Position, pose.Advanced(distance / 2, turn / 2).Advanced(distance / 2, turn / 2).Position);
            AssertNear(pose.Position, end.Advanced(-distance, -turn).Position);
        });

    [Fact]
    public void NoPointOfASegmentIsNearerThanItsNearest() =>
        Repeat(() =>
        {
            var (segment, point) = (new Segment(Point(), Point()), Point());
            var sampled = Enumerable
                .Range(0, 201)
                .Min(i => Vec2.Lerp(segment.A, segment.B, i / 200.0).DistanceTo(point));
            Assert.InRange(segment.DistanceTo(point), sampled - 0.08, sampled + 1e-9);
        });

    [Fact]
    public void DistanceToABoxMatchesTheClosedForm() =>
        Repeat(() =>
        {
            var (box, point) = (Box(), Point());
            var local = new Pose(box.Centre, box.Yaw).ToLocal(point);
            var outside = new Vec2(
                Math.Max(0, Math.Abs(local.X) - box.Length / 2),
                Math.Max(0, Math.Abs(local.Y) - box.Width / 2)
            );
            Assert.Equal(outside.Length, Polygon.Distance(box.Corners(), point), 1e-9);
        });

    [Fact]
    public void BoxesTouchExactlyWhenNoAxisSeparatesThem() =>
        Repeat(() =>
        {
            var (first, second) = (Box(), Box());
            var (a, b) = (first.Corners(), second.Corners());
            var separated = new[] { first.Yaw, second.Yaw }
                .SelectMany(yaw => new[] { Vec2.Toward(yaw), Vec2.Toward(yaw).Left })
                .Any(axis => a.Max(axis.Dot) < b.Min(axis.Dot) || b.Max(axis.Dot) < a.Min(axis.Dot));
            Assert.Equal(separated, Polygon.Distance(a, b) > 0);
        });

    [Fact]
    public void TheNotchOfAConcavePolygonIsOutsideIt()
    {
        Vec2[] notched = [new(0, 0), new(4, 0), new(4, 4), new(4, 4), new(2, 1), new(0, 4)];
        Assert.False(Polygon.Contains(notched, new(2, 3)));
        Assert.True(Polygon.Contains(notched, new(1, 1)));
    }

    private static void Repeat(Action check)
    {
        for (var i = 0; i < 500; i++)
        {
            check();
        }
    }

    private static void AssertNear(Vec2 expected, Vec2 actual) => Assert.InRange(expected.DistanceTo(actual), 0, 1e-9);

    private double Within(double limit) => (random.NextDouble() * 2 - 1) * limit;

    private Vec2 Point() => new(Within(10), Within(10));

    private OrientedBox Box() => new(Point(), Within(4), 8 + Within(7), 5 + Within(4));
}
