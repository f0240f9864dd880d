using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using static Tiller.Core.Tests.Routes.Shapes;

namespace Tiller.Core.Tests.Routes;

public class RouteCleanerTests
{
    [Fact]
    public void RepeatedPointsAreMerged()
    {
        var route = Clean(Corners((0, 0), (1, 0), (1, 0), (2, 0)));
        Assert.Equal(2, route.Length, 6);
        Assert.All(route.Points, point => Assert.Equal(0, point.Curvature, 6));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(5)]
    public void FewerThanTwoDistinctPointsAreRefused(int count) =>
        Assert.Contains("two distinct points", Refusal(Curve(count, _ => (3, 4))));

    [Fact]
    public void APointThatIsNotFiniteIsRefused() =>
        Assert.Contains("point 2", Refusal(Corners((0, 0), (double.NaN, 1), (9, 0))));

    [Fact]
    public void AnOverlongRouteIsRefused() => Assert.Contains("limit", Refusal(Corners((0, 0), (3e8, 0))));

    [Fact]
    public void ABendDrawnAsChordsGetsASteadyCurvatureWithinTheSlack()
    {
        var corners = Circle(120, 12, 200);
        Vec2[] raw =
        [
            .. corners
                .Zip(corners.Skip(1))
                .SelectMany(leg => Enumerable.Range(0, 24).Select(i => Vec2.Lerp(leg.First, leg.Second, i / 24.0))),
        ];
        static double Ripple(Route route) =>
            route.Points.Skip(120).SkipLast(120).Max(point => Math.Abs(point.Curvature - 1 / 120.0));

        var relaxed = Clean(raw, Car with { Slack = 0.1 });

        Assert.InRange(Ripple(relaxed), 0, Ripple(Clean(raw)) / 5);
        Assert.All(relaxed.Points, point => Assert.InRange(DistanceTo(raw, point.Position), 0, 0.15));
        AssertInsideRoad(relaxed, raw);
    }

    [Fact]
    public void BackwardStepsAreCutOut()
    {
        List<string> warnings = [];
        var route = Clean(
            [
                .. Curve(41, i => (i * 0.5, 0)),
                .. Curve(6, i => (19.5 - i * 0.5, 0.05)),
                .. Curve(47, i => (17 + i * 0.5, 0)),
            ],
            warnings: warnings
        );
        Assert.Equal(40, route.Length, 0.02);
        Assert.Contains("point 41", Assert.Single(warnings));
    }

    [Fact]
    public void WanderAtAStandstillLeavesNoLoop()
    {
        var knot = Circle(0.6, 0.1, 7.5).Select(point => point + new Vec2(20, 0));
        Assert.Equal(
            40,
            Clean([.. Curve(40, i => (i * 0.5, 0)), .. knot, .. Curve(41, i => (20 + i * 0.5, 0))]).Length,
            0.2
        );
    }

    [Fact]
    public void DrivingBackTheWayItCameIsRefused()
    {
        Assert.Contains("point 61: the route doubles back", Refusal(Curve(100, i => (30 - Math.Abs(i - 60) * 0.5, 0))));
        Assert.Contains("point 2: the route turns straight back", Refusal(Corners((0, 0), (50, 0), (10, 0))));
    }

    [Fact]
    public void AJumpIsRefusedWithItsPlace() =>
        Assert.Contains("point 51: the route jumps 30 m", Refusal(Curve(100, i => (i * 0.5, i < 50 ? 0 : 30))));

    [Fact]
    public void AnOutlierIsLeftOutWithAWarning()
    {
        List<string> warnings = [];
        Assert.Equal(49.5, Clean(Curve(100, i => (i * 0.5, i == 50 ? 300 : 0)), warnings: warnings).Length, 3);
        Assert.Contains("point 51", Assert.Single(warnings));
    }

    [Fact]
    public void ALongStraightLegAmongDensePointsIsNoJump() =>
        Assert.Equal(249.5, Clean(Curve(100, i => (i * 0.5 + (i < 50 ? 0 : 200), 0))).Length, 3);

    [Fact]
    public void ASquareCornerIsRoundedAndItsLegsStayStraight()
    {
        var corners = Corners((0, 0), (100, 0), (100, 80));
        var route = Clean(corners);
        Assert.InRange(route.MinRadius(), Car.MinRadius, 1.4 * Car.MinRadius);
        Assert.All(route.Points, point =>
            Assert.InRange(
                DistanceTo(corners, point.Position),
                0,
                point.Position.DistanceTo(corners[1]) > 20 ? 0.01 : 1.3
            )
        );
    }

    [Fact]
    public void AUTurnThatIsTooNarrowSwells()
    {
        var route = Clean(Corners((0, 0), (60, 0), (60, 4), (0, 4)));
        Assert.True(route.MinRadius() >= Car.MinRadius);
        Assert.InRange(route.Points.Max(point => point.Position.X), 58, 63);
        Assert.False(route.Closed);
    }

    [Fact]
    public void ALaneStepBecomesAGentleSInsideTheRoad()
    {
        var raw = Curve(201, i => (i * 0.5, i < 100 ? 0 : 3.3));
        var route = Clean(raw);
        Assert.True(route.MinRadius() > 3 * Car.MinRadius);
        Assert.All(route.Points, point => Assert.InRange(point.Position.Y, -0.05, 3.35));
        AssertInsideRoad(route, raw);
    }

    [Fact]
    public void SparsePointsOnACurveGiveAnEvenCurvature() =>
        Assert.All(Clean(Circle(20, 5, 80)).Points.Skip(1).SkipLast(1), point =>
            Assert.Equal(0.05, point.Curvature, 0.005)
        );

    [Fact]
    public void JitterLeavesLittleCurvature()
    {
        var random = new Random(1);
        var route = Clean(Curve(1000, i => (i * 0.2, (random.NextDouble() - 0.5) * 0.1)));
        Assert.All(route.Points.Skip(20).SkipLast(20), point => Assert.InRange(point.Curvature, -0.01, 0.01));
    }

    [Theory]
    [InlineData(0.1, 199.8, true)]
    [InlineData(0.5, 200, true)]
    [InlineData(5, 195, true)]
    [InlineData(0.5, 215, true)]
    [InlineData(0.5, 188, false)]
    public void ALoopIsClosedWhenItsEndLeadsOnToItsStart(double step, double length, bool closed)
    {
        var route = Clean(Circle(200 / Math.Tau, step, length));
        Assert.Equal(closed, route.Closed);
        Assert.Equal(closed ? 200 : length, route.Length, 0.1);
        Assert.InRange(route.MinRadius(), 28, 32);
    }

    [Fact]
    public void ALoopCanBeDrivenOnce()
    {
        var route = Clean(Circle(200 / Math.Tau, 0.1, 199.8), Car with { Closed = false });
        Assert.False(route.Closed);
        Assert.Equal(0, route.Locate(new(-0.15, 0, 0)).Station, 0.2);
    }

    [Fact]
    public void LapsOfARouteThatEndsElsewhereAreRefused() =>
        Assert.Contains("from its start", Refusal(Circle(30, 0.5, 90), Car with { Closed = true }));

    [Theory]
    [InlineData("ioniq5")]
    [InlineData("erp42")]
    [InlineData("automata")]
    public void AnyHandMadeRouteBecomesDrivable(string vehicle)
    {
        var (random, shape) = (new Random(7), For(Cars.Named(vehicle)));
        for (var trial = 0; trial < 15; trial++)
        {
            List<Pose> corners = [new(935_000, 4_150_000.2, random.NextDouble() * 6)];
            while (corners.Count < 6)
            {
                var leg = corners[^1].Advanced(shape.MinRadius * (2 + 8 * random.NextDouble()), 0);
                corners.Add(leg with { Yaw = leg.Yaw + (random.NextDouble() - 0.5) * 3.6 });
            }

            Vec2[] raw = [.. corners.Select(corner => corner.Position)];
            var route = Clean(raw, shape with { Closed = false });
            Assert.True(route.MinRadius() >= shape.MinRadius);
            Assert.Equal(0, route.Points[0].Position.DistanceTo(raw[0]), 4);
            Assert.Equal(0, route.Points[^1].Position.DistanceTo(raw[^1]), 4);
            Assert.All(route.Points.Zip(route.Points.Skip(1)), pair =>
                Assert.Equal(1, pair.First.Position.DistanceTo(pair.Second.Position) / route.Spacing, 0.01)
            );
            AssertInsideRoad(route, raw);
        }
    }

    [Fact]
    public void TurningAndMovingARouteChangesNothingElse()
    {
        var (raw, frame) = (Corners((0, 0), (40, 0), (40, 30), (80, 45)), new Pose(4e9, -8e9, 2));
        var (route, moved) = (Clean(raw), Clean([.. raw.Select(frame.ToMap)]));
        Assert.All(route.Points.Zip(moved.Points), pair =>
            Assert.InRange(frame.ToMap(pair.First.Position).DistanceTo(pair.Second.Position), 0, 0.01)
        );
    }

    private static void AssertInsideRoad(Route route, Vec2[] raw) => Assert.All(route.Points, point =>
        {
            Assert.InRange(DistanceTo(raw, point.Pose.ToMap(new(0, point.Left))), 0, Car.DefaultLeft + 0.01);
            Assert.InRange(DistanceTo(raw, point.Pose.ToMap(new(0, -point.Right))), 0, Car.DefaultRight + 0.01);
        });

    private static string Refusal(Vec2[] points, RouteShape shape = null) =>
        Assert.Throws<BadInputException>(() => Clean(points, shape)).Message;
}
