using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;

namespace Tiller.Planning.Tests.Arcs;

public class ArcsPlannerTests
{
    private static readonly PlanningSettings Settings = Defaults.Of<PlanningSettings>() with { Planner = "arcs" };

    [Theory]
    [InlineData(0)]
    [InlineData(0.02)]
    [InlineData(-0.02)]
    public void ItSwervesInTimeRoundABusAndACar(double bend)
    {
        var route = Roads.Arcs([(130, bend)]);
        var drive = new IdealDrive(IdealDrive.On(route), route.Box(45, 0, 11, 2.5), route.Box(80, 3, 4.5, 1.8))
        {
            Settings = Settings,
        }.Run();
        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Clearance, 0.5, 2);
        Assert.InRange(drive.OffsetAt(120), -0.3, 0.3);
    }

    [Fact]
    public void OnARoadThatIsShutItStopsInLaneAndStays()
    {
        var route = Roads.Straight(100);
        var drive = new IdealDrive(IdealDrive.On(route), route.Box(50, 1.4, 1, 9)) { Settings = Settings }.Run(30);
        Assert.Equal("the road is blocked", drive.Last.Reason);
        Assert.All(drive.Cycles[^100..], cycle => Assert.Equal(0, cycle.Ego.Speed, 0.01));
        Assert.InRange(drive.Places.Last().Offset, -0.5, 0.5);
        Assert.InRange(drive.Clearance, 1, 12);
    }

    [Theory]
    [InlineData(1.0, 0.7, true)]
    [InlineData(1.6, 3, true)]
    [InlineData(2.2, -2, true)]
    [InlineData(6, 1, false)]
    public void InADeadEndItTurnsRoundAndReversesOnlyIfItMust(double width, double heading, bool reverses)
    {
        var route = Roads.Arcs([(12, 0)], new(0, 0, heading));
        Obstacle[] walls =
        [
            route.Box(6, width / 2 + 0.05, 10, 0.1),
            route.Box(6, -width / 2 - 0.05, 10, 0.1),
            route.Box(9, 0, 0.1, width),
        ];
        var course = new Course { SpeedLimit = 1.5, Goal = new(new Vec2(0, 0), 0.5) };
        var drive = new IdealDrive(course, walls)
        {
            Settings = Settings,
            Vehicle = Cars.Automata,
            Start = route.At(7).Pose,
        }.Run();
        Assert.True(drive.Last.Finished, drive.Last.Reason);
        Assert.InRange(drive.Clearance, 0.04, width);
        Assert.Equal(reverses, drive.Cycles.Any(cycle => cycle.Ego.Speed < 0));
    }
}
