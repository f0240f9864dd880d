using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Gap;

/// <summary>
/// Follow the Gap (Sezer and Gokasan, 2012), rolled forward into a path. It keeps no state between cycles.
/// </summary>
internal sealed class GapPlanner(GapSettings settings, SpeedSettings speeds, VehicleSpec vehicle) : IPlanner
{
    /// <summary>Seconds of driving at the speed limit that the path covers, and that the rule looks ahead.</summary>
    private const double HorizonTime = 5,
        RangeTime = 4;

    /// <summary>The rest of the steering rate is left for the road's own bends and for the tracker.</summary>
    private const double SteerRateShare = 0.5;

    /// <summary>
    /// A lower speed is asked for this many seconds of comfortable braking at a time, so that it is not a jolt.
    /// </summary>
    private const double SlowingTime = 0.4;

    /// <summary>
    /// Steering into a gap is unsafe if the body comes nearer to anything than this many times the shared check's
    /// limit.
    /// </summary>
    private const double SafeClearances = 1.8;

    /// <summary>
    /// Nor may it cut into the attempt's margin beyond this share of it: a slower attempt may do better.
    /// </summary>
    private const double KeptMargin = 0.75;

    /// <summary>
    /// Shares of the speed limit and of the margin, tried in turn: going slower widens the view, and makes a tight gap
    /// safe.
    /// </summary>
    private static readonly (double Speed, double Margin)[] Attempts = [(1, 1), (0.6, 0.8), (0.3, 0.65)];

    /// <summary>
    /// A retry looks this many vehicle lengths ahead: it is slower, and the cost of a roll grows with the obstacles in
    /// range.
    /// </summary>
    private const double RetryRange = 4;

    /// <summary>
    /// Far along the path, which later cycles plan again, decisions lie this share of the distance apart. That bounds a
    /// slow roll's cost.
    /// </summary>
    private const double FarDecisions = 0.06;

    public Proposal Plan(Scene scene)
    {
        if ((scene.Road ?? LineToGoal(scene)) is not { } ahead)
        {
            return new(null, "the gap planner needs a route, or a goal without a heading");
        }

        // No faster than the car could stop from within sight, whatever the course allows.
        var cruise = Math.Max(0.1, Math.Min(scene.Course.SpeedLimit, Math.Sqrt(vehicle.MaxBraking * scene.Range)));
        var horizon = Math.Min(
            scene.Range,
            Math.Max(8 * vehicle.Length, Math.Max(HorizonTime * cruise, cruise * cruise / speeds.Braking))
        );
        var range = Math.Max(6 * vehicle.Length, RangeTime * cruise);
        var road = new StraightRoad(scene, ahead, horizon + range);
        var margin = Math.Max(settings.Margin ?? vehicle.Width / 3, (SafeClearances + 1) * scene.Space.MinClearance);

        List<Candidate> tried = [];
        Run? best = null;
        foreach (var attempt in Attempts)
        {
            if (tried.Count == 1)
            {
                road.Tighten(ahead.Car.Station + best!.Path.Length);
                range = Math.Max(RetryRange * vehicle.Length, RangeTime * attempt.Speed * cruise);
            }

            var rule = new GapRule(road, vehicle, settings, speeds.LateralAcceleration, range, attempt.Margin * margin);
            var run = Roll(scene, ahead, rule, attempt.Speed * cruise, horizon);
            tried.Add(
                new(
                    [.. run.Path.Points.Where((_, i) => i % 3 == 0).Select(point => point.Pose.Position)],
                    run.Clear ? tried.Count : double.PositiveInfinity
                )
            );

            // Swerving only to stop a little further on is not worth it.
            best = best is null || run.Clear || run.Path.Length > best.Path.Length + 2 * vehicle.Length ? run : best;
            if (run.Clear)
            {
                break;
            }
        }

        return new(best!.Path, best.Clear ? null : "no gap fits")
        {
            MaxSpeed = Math.Max(best.Speed, Math.Abs(scene.Ego.Speed) - SlowingTime * speeds.Braking),
            EndsAtTarget =
                best.Clear
                && scene.Road is null
                && best.Path.Points[^1].Pose.Position.DistanceTo(scene.Goal!.Position) < scene.Goal.Tolerance,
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

        var line = new Route(
            [scene.Ego.Pose.Position, goal.Position],
            [scene.Range, scene.Range],
            [scene.Range, scene.Range],
            closed: false
        );
        return new(line, default, line.Length);
    }

    /// <summary>
    /// Drives an imaginary car by the rule, braking to a speed, until the horizon or until it is no longer safe.
    /// </summary>
    private Run Roll(Scene scene, RouteAhead ahead, GapRule rule, double speed, double horizon)
    {
        var (route, step, point) = (ahead.Route, vehicle.Wheelbase / 4, scene.Start());
        var place = route.Project(point.Pose.Position, ahead.Car.Station, vehicle.Wheelbase);
        double Following(double station) =>
            route.At(station).Curvature is var bend ? bend / Math.Max(0.2, 1 - bend * place.Offset) : 0;

        var safe = Math.Min(
            Math.Max(SafeClearances * scene.Space.MinClearance, KeptMargin * rule.Margin),
            0.9 * scene.Space.Clearance(point.Pose, vehicle.Width)
        );
        var (swerve, bearing, nextDecision, clear) = (point.Curvature - Following(place.Station), 0.0, 0.0, true);
        List<PathPoint> points = [point];
        for (var driven = 0.0; driven < horizon && !HasArrived(scene, point.Pose); driven += step)
        {
            var now = Math.Sqrt(
                Math.Max(speed * speed, scene.Ego.Speed * scene.Ego.Speed - 2 * speeds.Braking * driven)
            );
            var car = new Pose(place.Station, place.Offset, Angle.Wrap(point.Pose.Yaw - route.At(place.Station).Yaw));
            if (driven >= nextDecision)
            {
                (bearing, nextDecision) = (
                    rule.Bearing(car, now),
                    driven + Math.Max(rule.LookAhead(now) / 8, FarDecisions * driven)
                );
            }

            var wanted = 2 * Math.Sin(Math.Clamp(bearing - car.Yaw, -Math.PI / 2, Math.PI / 2)) / rule.LookAhead(now);
            var (mostChange, following) = (
                SteerRateShare * vehicle.MaxSteerRate / vehicle.Wheelbase * step / now,
                Following(place.Station + step)
            );
            var curvature = Math.Clamp(
                following + swerve + Math.Clamp(wanted - swerve, -mostChange, mostChange),
                -vehicle.MaxCurvature,
                vehicle.MaxCurvature
            );
            (point, swerve) = (
                new(point.Pose.Advanced(step, step * (point.Curvature + curvature) / 2), curvature),
                curvature - following
            );
            if (scene.Space.Clearance(point.Pose, safe) < safe)
            {
                clear = false;
                break;
            }

            points.Add(point);
            place = route.Project(point.Pose.Position, place.Station + step, step);
        }

        var path = new DrivePath(points);
        var free = scene.Space.Follow(path);
        return free.Obstruction == Obstruction.None
            ? new(path, speed, clear)
            : new(path.Between(0, free.Length), speed, false);
    }

    private static bool HasArrived(Scene scene, Pose pose) =>
        scene is { Road: null, Goal: { } goal } && pose.Position.DistanceTo(goal.Position) < goal.Tolerance / 2;

    /// <param name="Clear">It was safe to its end, and was not cut short.</param>
    private sealed record Run(DrivePath Path, double Speed, bool Clear);
}
