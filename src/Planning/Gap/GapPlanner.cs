using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Gap;

/// <summary>
/// Follow the Gap (Sezer and Gokasan, 2012), rolled forward into a path. It keeps no state between cycles.
/// </summary>
internal sealed class GapPlanner(GapSettings settings, SpeedSettings speeds, VehicleSpec vehicle) : IPlanner
{
    /// <summary>Seconds of driving at cruising speed that the path covers.</summary>
    private const double HorizonTime = 5;

    /// <summary>In vehicle lengths: even a slow car's path must hold a whole swerve.</summary>
    private const double MinHorizonLengths = 8;

    /// <summary>Seconds of driving within which obstacles count for the rule.</summary>
    private const double RangeTime = 4;

    /// <summary>The same for a slow car, in vehicle lengths.</summary>
    private const double MinRangeLengths = 6;

    /// <summary>The same on a retry. That is slower, and a rollout's cost grows with the obstacles in range.</summary>
    private const double MinRetryRangeLengths = 4;

    /// <summary>In m/s. The rollout divides by the speed.</summary>
    private const double MinCruiseSpeed = 0.1;

    /// <summary>The default margin is the vehicle's width over this.</summary>
    private const double MarginDivisor = 3;

    /// <summary>In vehicle lengths. Swerving only to stop a little further on is not worth it.</summary>
    private const double MinGainLengths = 2;

    /// <summary>
    /// A lower speed is asked for this many seconds of comfortable braking at a time, so that it is not a jolt.
    /// </summary>
    private const double SlowingTime = 0.4;

    /// <summary>One point in this many is shown of a candidate.</summary>
    private const int DisplayStride = 3;

    /// <summary>Tried in turn: going slower widens the view, and makes a tight gap safe.</summary>
    private static readonly (double SpeedShare, double MarginShare)[] Attempts = [(1, 1), (0.6, 0.8), (0.3, 0.65)];

    public Proposal Plan(Scene scene)
    {
        if ((scene.Road ?? LineToGoal(scene)) is not { } road)
        {
            return new(null, "the gap planner needs a route, or a goal without a heading");
        }

        // No faster than the car could stop from within sight, whatever the course allows.
        var sightSpeed = PlannedBraking.MaxSpeed(scene.Range, vehicle);
        var cruiseSpeed = Math.Max(MinCruiseSpeed, Math.Min(scene.Course.SpeedLimit, sightSpeed));
        var horizon = Math.Min(scene.Range, WantedHorizon(cruiseSpeed));
        var range = Math.Max(MinRangeLengths * vehicle.Length, RangeTime * cruiseSpeed);
        var obstacles = new FrenetObstacles(scene, road, horizon + range);
        var margin = Math.Max(settings.Margin ?? vehicle.Width / MarginDivisor, GapRollout.MinMargin(scene));

        List<Candidate> tried = [];
        GapRollout? best = null;
        foreach (var (speedShare, marginShare) in Attempts)
        {
            var isFirstRetry = tried.Count == 1;
            if (isFirstRetry)
            {
                obstacles.SplitNear(road.Car.Station + best!.Path.Length);
                range = Math.Max(MinRetryRangeLengths * vehicle.Length, RangeTime * speedShare * cruiseSpeed);
            }

            var rule = new GapRule(
                obstacles,
                vehicle,
                settings,
                speeds.LateralAcceleration,
                range,
                marginShare * margin
            );
            var rollout = GapRollout.Run(scene, road, rule, speedShare * cruiseSpeed, speeds.Braking, horizon);
            tried.Add(ForDisplay(rollout, cost: tried.Count));
            if (rollout.IsClear)
            {
                best = rollout;
                break;
            }

            if (best is null || rollout.Path.Length > best.Path.Length + MinGainLengths * vehicle.Length)
            {
                best = rollout;
            }
        }

        return new(best!.Path, best.IsClear ? null : "no gap fits")
        {
            MaxSpeed = Math.Max(best.Speed, Math.Abs(scene.Ego.Speed) - SlowingTime * speeds.Braking),
            EndsAtTarget = best.IsClear && EndsAtGoal(best.Path, scene),
            Candidates = tried,
        };
    }

    /// <summary>Over open ground the road is the straight line to the goal, as wide as the sensor sees.</summary>
    private static RouteAhead? LineToGoal(Scene scene)
    {
        if (scene.Goal is not { Yaw: null } goal || goal.Position == scene.Ego.Pose.Position)
        {
            return null;
        }

        double[] widths = [scene.Range, scene.Range];
        var line = new Route([scene.Ego.Pose.Position, goal.Position], widths, widths, closed: false);
        return new(line, default, line.Length);
    }

    private static bool EndsAtGoal(DrivePath path, Scene scene) =>
        scene is { Road: null, Goal: { } goal }
        && path.Points[^1].Pose.Position.DistanceTo(goal.Position) < goal.Tolerance;

    private static Candidate ForDisplay(GapRollout rollout, double cost) =>
        new(
            [.. rollout.Path.Points.Where((_, i) => i % DisplayStride == 0).Select(point => point.Pose.Position)],
            rollout.IsClear ? cost : double.PositiveInfinity
        );

    /// <summary>At least two comfortable braking distances, so that the path's end does not slow the car.</summary>
    private double WantedHorizon(double cruiseSpeed)
    {
        var forSpeed = Math.Max(HorizonTime * cruiseSpeed, 2 * Kinematics.BrakingDistance(cruiseSpeed, speeds.Braking));
        return Math.Max(MinHorizonLengths * vehicle.Length, forSpeed);
    }
}
