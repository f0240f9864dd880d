using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Gap;

/// <summary>A path from forward simulation: a model car steers by the gap rule, with pure pursuit.</summary>
/// <param name="Path">As far as it is safe.</param>
/// <param name="Speed">The speed that it was made for, in m/s.</param>
/// <param name="IsClear">It was safe to its end, and was not cut short.</param>
internal sealed record GapRollout(DrivePath Path, double Speed, bool IsClear)
{
    /// <summary>
    /// Steering into a gap is unsafe within the search margin of anything, and within this share of the rule's margin:
    /// a slower attempt may do better.
    /// </summary>
    private const double KeptShareOfMargin = 0.75;

    /// <summary>A car that is closer than that already keeps this share of its gap, so that it can leave.</summary>
    private const double KeptShareOfStartGap = 0.9;

    /// <summary>The rest of the steering rate is left for the road's own bends and for the tracker.</summary>
    private const double SteerRateShare = 0.5;

    /// <summary>The widest spacing that a <see cref="DrivePath"/> should have.</summary>
    private const double StepsPerWheelbase = 4;

    /// <summary>The rule is the expensive part, and its answer changes little over a part of the look-ahead.</summary>
    private const double DecisionsPerLookAhead = 8;

    /// <summary>
    /// Far along the path, which later cycles plan again, decisions lie this share of the distance apart. That bounds
    /// the cost of a slow rollout.
    /// </summary>
    private const double FarDecisionShare = 0.06;

    /// <summary>
    /// The gap that a rollout always asks for, plus one minimum clearance for its steering to use up.
    /// </summary>
    public static double MinMargin(Scene scene) => Footprint.Of(scene).SearchMargin + scene.Space.MinClearance;

    /// <summary>Drives until the horizon, or until it is no longer safe.</summary>
    /// <param name="scene">The present cycle.</param>
    /// <param name="road">Gives the Frenet frame.</param>
    /// <param name="rule">Gives the bearing to steer for.</param>
    /// <param name="targetSpeed">In m/s.</param>
    /// <param name="braking">At which the model car slows down to that, in m/s².</param>
    /// <param name="horizon">In metres.</param>
    public static GapRollout Run(
        Scene scene,
        RouteAhead road,
        GapRule rule,
        double targetSpeed,
        double braking,
        double horizon
    )
    {
        var vehicle = scene.Vehicle;
        var route = road.Route;
        var step = vehicle.Wheelbase / StepsPerWheelbase;
        var point = scene.Start();
        var place = route.Project(point.Pose.Position, road.Car.Station, vehicle.Wheelbase);
        var safeGap = SafeGap(scene, rule, point.Pose);

        // The swerve is the part of the curvature that goes beyond following the road.
        var swerve = point.Curvature - ParallelCurvature(route, place.Station, place.Offset);
        var bearing = 0.0;
        var nextDecision = 0.0;
        var isClear = true;
        List<PathPoint> points = [point];
        for (var driven = 0.0; driven < horizon && !HasArrived(scene, point.Pose); driven += step)
        {
            var brakedSquared = scene.Ego.Speed * scene.Ego.Speed - 2 * braking * driven;
            var speed = Math.Sqrt(Math.Max(targetSpeed * targetSpeed, brakedSquared));
            var lookAhead = rule.LookAhead(speed);
            var car = new Pose(place.Station, place.Offset, Angle.Wrap(point.Pose.Yaw - route.At(place.Station).Yaw));
            if (driven >= nextDecision)
            {
                bearing = rule.Bearing(car, speed);
                nextDecision = driven + Math.Max(lookAhead / DecisionsPerLookAhead, FarDecisionShare * driven);
            }

            var wantedSwerve = 2 * Math.Sin(Math.Clamp(bearing - car.Yaw, -Math.PI / 2, Math.PI / 2)) / lookAhead;
            var maxChange = SteerRateShare * vehicle.MaxSteerRate / vehicle.Wheelbase * step / speed;
            var parallel = ParallelCurvature(route, place.Station + step, place.Offset);
            var unlimited = parallel + swerve + Math.Clamp(wantedSwerve - swerve, -maxChange, maxChange);
            var curvature = Math.Clamp(unlimited, -vehicle.MaxCurvature, vehicle.MaxCurvature);
            swerve = curvature - parallel;
            point = new(point.Pose.Advanced(step, step * (point.Curvature + curvature) / 2), curvature);
            if (scene.Space.Clearance(point.Pose, safeGap) < safeGap)
            {
                isClear = false;
                break;
            }

            points.Add(point);
            place = route.Project(point.Pose.Position, place.Station + step, step);
        }

        var path = new DrivePath(points);
        var free = scene.Space.Follow(path);
        return free.Obstruction == Obstruction.None
            ? new(path, targetSpeed, isClear)
            : new(path.Between(0, free.Length), targetSpeed, IsClear: false);
    }

    private static double SafeGap(Scene scene, GapRule rule, Pose start)
    {
        var wanted = Math.Max(Footprint.Of(scene).SearchMargin, KeptShareOfMargin * rule.Margin);
        return Math.Min(wanted, KeptShareOfStartGap * scene.Space.Clearance(start, scene.Vehicle.Width));
    }

    /// <summary>The curvature that keeps a constant offset from the route.</summary>
    private static double ParallelCurvature(Route route, double station, double offset)
    {
        var curvature = route.At(station).Curvature;
        return curvature / Math.Max(FrenetObstacles.MinScale, 1 - curvature * offset);
    }

    private static bool HasArrived(Scene scene, Pose pose) =>
        scene is { Road: null, Goal: { } goal } && pose.Position.DistanceTo(goal.Position) < goal.Tolerance / 2;
}
