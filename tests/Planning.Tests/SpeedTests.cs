using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Planning.Speed;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests;

public class SpeedTests
{
    [Fact]
    public void The_circle_fit_recovers_any_radius_far_from_the_origin()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 300; trial++)
        {
            var radius = 2 + 500 * random.NextDouble();
            var startAngle = 7 * random.NextDouble();
            var points = Enumerable
                .Range(0, 7)
                .Select(i => new Vec2(935_000, 1_915_000) + Vec2.Toward(startAngle + i * 1.5 / radius) * radius)
                .ToArray();

            Assert.Equal(radius, CircleFit.Radius(points), radius * 1e-3);
        }
    }

    [Fact]
    public void A_straight_has_no_radius() =>
        Assert.Equal(double.PositiveInfinity, CircleFit.Radius([new(1, 1), new(2, 3), new(3, 5), new(4, 7)]));

    [Fact]
    public void A_bend_at_either_end_of_the_route_is_measured()
    {
        var route = Roads.Arcs([(12, 0.1), (50, 0), (12, -0.05)]);

        Assert.Equal(10, BendSpeeds.RadiusAt(route, 0, 9), 0.05);
        Assert.Equal(20, BendSpeeds.RadiusAt(route, route.Length, 9), 0.1);
    }

    [Fact]
    public void The_car_brakes_ahead_of_a_bend_even_one_beyond_the_sensors_range()
    {
        var drive = new IdealDrive(On(Roads.Arcs([(300, 0), (30, 1 / 12.0), (40, 0)]), 25)).Run();

        var speeds = drive.Cycles.Select(cycle => cycle.Ego.Speed).ToList();
        Assert.True(speeds.Max() > 17);
        var lateralAccelerations = drive.Cycles.Select(cycle =>
            cycle.Ego.Speed * cycle.Ego.Speed * Math.Abs(Cars.Ioniq5.CurvatureAt(cycle.Ego.Steer))
        );
        Assert.All(lateralAccelerations, acceleration => Assert.InRange(acceleration, 0, 2.1));

        // The last cycles, in which the car stops at the route's end, are left out.
        var decelerations = speeds.Zip(speeds.Skip(1), (before, after) => (before - after) * 10);
        Assert.InRange(decelerations.Take(speeds.Count - 5).Max(), 1.5, 3.6);
    }

    [Fact]
    public void The_present_steering_angle_limits_the_speed()
    {
        var route = Roads.Straight(100);
        var stage = new PlanningStage(Defaults.Of<PlanningSettings>(), Cars.Ioniq5, On(route));
        var map = new ObstacleMap(0, 0, []) { Range = 60 };
        var straight = stage.Process(new(map, new(0, 0, default, 3)));
        var steered = stage.Process(new(map, new(0, 0, default, 3) { Steer = 0.5 }));

        Assert.Equal(8.3, straight.Trajectory.Speeds[0], 0.01);
        Assert.InRange(steered.Trajectory.Speeds[0], 3, 4);
    }

    [Fact]
    public void Every_trajectory_ends_at_rest_in_checked_space()
    {
        var route = Roads.Straight(150);
        Obstacle[] obstacles = [route.Box(50, 0, 4.5, 1.8), route.Box(110, 1.375, 0.3, 7.75)];

        Assert.All(
            new IdealDrive(On(route), obstacles).Run(25).Cycles.Select(cycle => cycle.Plan.Trajectory),
            trajectory =>
            {
                Assert.Equal(0, trajectory.Speeds[^1]);
                Assert.InRange(trajectory.Path.Length, 0, 60);
                Assert.All(trajectory.Path.Points, point =>
                    Assert.All(obstacles, obstacle =>
                        Assert.True(Polygon.Distance(Cars.Ioniq5.BodyAt(point.Pose).Corners(), obstacle.Outline) > 0.15)
                    )
                );
            }
        );
    }
}
