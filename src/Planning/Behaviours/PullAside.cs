using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// The layer's own paths out of the way of something that comes toward the car, for when the planner's path would
/// leave the car there. Each steers to one offset from the route by pure pursuit, and keeps it.
/// </summary>
internal static class PullAside
{
    /// <summary>
    /// Offsets are this many vehicle widths apart, and the body keeps this many from the road's edges.
    /// </summary>
    private const double OffsetStep = 0.1, EdgeGap = 0.07;

    /// <summary>The most seconds for which it drives on without a threat to the planner's path.</summary>
    private const double MaxTakeOver = 5;

    /// <summary>A wider gap than this, in vehicle widths, is no better.</summary>
    private const double GoodGap = 0.4;

    /// <summary>
    /// The most paths that are drawn, and that are given speeds. They bound the time that a wide road takes.
    /// </summary>
    private const int MaxOffsets = 24, MaxPlans = 8;

    /// <summary>The pursuit aims this many seconds ahead, and at least this many wheelbases.</summary>
    private const double LookAheadTime = 1, LeastLookAhead = 1.3;

    /// <summary>In m/s². The gate's limit leaves room above it for the tracker's corrections.</summary>
    private const double MaxLateralAcceleration = 2.6;

    /// <summary>The shares of full lock and of the steering rate that a path may use.</summary>
    private const double LockShare = 0.85, RateShare = 0.6;

    /// <summary>The steering rate is planned for at least this speed, in m/s.</summary>
    private const double LeastSpeed = 1.5;

    /// <summary>A path lasts this many seconds at the present speed, and this many vehicle lengths more.</summary>
    private const double Duration = 4, ExtraLengths = 5;

    /// <summary>
    /// Once it has taken over, it drives until the meeting, so that the planner cannot steer back into the way. Behind
    /// a leader it hands back as soon as the car is clear, for the usual gap.
    /// </summary>
    /// <param name="planned">The planner's path, with its speeds.</param>
    /// <param name="scene">With everything that stands.</param>
    /// <param name="stopGaps">The gaps that may be left before something that stands, the preferred one first.</param>
    /// <param name="speedsFor">Sets a path against all the rules.</param>
    /// <returns>The planner's plan, unless that is threatened and there is a better one.</returns>
    public static SpeedPlan IfThreatened(
        SpeedPlan planned,
        Scene scene,
        double[] stopGaps,
        Func<CheckedPath, SpeedPlan> speedsFor)
    {
        var now = scene.Ego.CaptureTime;
        var threat = planned.Threat;
        var before = planned.Mission.PulledAside;
        var isInItsWay = Gap(before, scene) < TrafficRules.PassingGap(scene);
        if (threat is null && before?.Until > now && (isInItsWay || !planned.Holds.Exists(IsFollowing)))
        {
            threat = new(before.Right, before.Left, Touches: false, before.Until - now);
        }

        if (threat is null || BestPlan(threat, scene, stopGaps, speedsFor) is not { } aside)
        {
            return planned with { Mission = planned.Mission with { PulledAside = null } };
        }

        var until = now + Math.Min(threat.Time, MaxTakeOver);
        return aside with { Mission = aside.Mission with { PulledAside = new(threat.Right, threat.Left, until) } };
    }

    private static bool IsFollowing(Hold hold) => hold.Behaviour == Behaviour.Follow;

    private static double? Gap(PulledAside? band, Scene scene) =>
        band is null ? null : Gap(band.Right, band.Left, scene.Road!.Car.Offset, scene);

    /// <summary>From the body's side, with the car at an offset, to a band of road.</summary>
    private static double Gap(double right, double left, double offset, Scene scene) =>
        Math.Max(offset - left, right - offset) - scene.Vehicle.Width / 2;

    private static SpeedPlan? BestPlan(
        Threat threat,
        Scene scene,
        double[] stopGaps,
        Func<CheckedPath, SpeedPlan> speedsFor)
    {
        var stoppingDistance = Pace.StoppingDistance(scene, TrafficRules.FirmShare);
        var fresh = Offsets(threat, scene).Select(offset => PathTo(offset, scene));
        List<Proposal> paths = [.. RestOfPrevious(scene), .. fresh];
        var plans = stopGaps.SelectMany(gap => paths
            .Select(path => CheckedPath.Of(path, scene, gap))
            .Where(safe => safe.Path.Length > stoppingDistance && (safe.IsBlocked || gap == stopGaps[0]))
            .OrderBy(safe => safe.IsBlocked)
            .Take(MaxPlans)
            .Select(speedsFor));
        SpeedPlan? closeShave = null;
        foreach (var plan in plans)
        {
            if (plan.Threat is null)
            {
                return plan;
            }

            closeShave ??= threat.Touches && !plan.Threat.Touches ? plan : null;
        }

        return closeShave;
    }

    /// <summary>
    /// Those with a good gap to the threat come first, nearest to where the present path leads, so that the car keeps
    /// to its choice. Then come those with less, widest gap first.
    /// </summary>
    private static IEnumerable<double> Offsets(Threat threat, Scene scene)
    {
        var width = scene.Vehicle.Width;
        var here = scene.Road!.Route.At(scene.Road.Car.Station);
        var rightmost = -here.Right + (0.5 + EdgeGap) * width;
        var leftmost = here.Left - (0.5 + EdgeGap) * width;
        var steps = Math.Max(1, (int)Math.Ceiling((leftmost - rightmost) / (OffsetStep * width)));
        var heading = OffsetAhead(scene);
        double GapAt(double offset) => Gap(threat.Right, threat.Left, offset, scene);

        return Enumerable.Range(0, steps + 1)
            .Select(index => double.Lerp(rightmost, leftmost, (double)index / steps))
            .Where(offset => GapAt(offset) > 0)
            .OrderByDescending(offset => Math.Min(GapAt(offset), GoodGap * width))
            .ThenBy(offset => Math.Abs(offset - heading))
            .Take(MaxOffsets);
    }

    /// <summary>The path that the car is on may lead back to its lane in time, whatever the planner says now.</summary>
    private static Proposal[] RestOfPrevious(Scene scene) =>
        scene.Previous is { Direction: 1 } previous && previous.Length > 2 * (LookAhead(scene) + scene.Vehicle.Length)
            ? [new(previous.Between(previous.Project(scene.Ego.Pose.Position), previous.Length))]
            : [];

    private static double OffsetAhead(Scene scene)
    {
        var road = scene.Road!;
        if (scene.Previous is not { Direction: 1 } previous)
        {
            return road.Car.Offset;
        }

        var ahead = Math.Min(previous.Length, 2 * LookAhead(scene));
        return road.Route.Project(previous.At(ahead).Pose.Position, road.Car.Station + ahead, ahead).Offset;
    }

    private static double LookAhead(Scene scene) =>
        Math.Max(LeastLookAhead * scene.Vehicle.Wheelbase, LookAheadTime * scene.Ego.Speed);

    private static Proposal PathTo(double offset, Scene scene)
    {
        var vehicle = scene.Vehicle;
        var route = scene.Road!.Route;
        var station = scene.Road.Car.Station;
        var speed = Math.Max(LeastSpeed, scene.Ego.Speed);
        var step = vehicle.Wheelbase / 4;
        var maxCurvature = Math.Min(LockShare * vehicle.MaxCurvature, MaxLateralAcceleration / (speed * speed));
        var maxChange = RateShare * vehicle.MaxSteerRate / vehicle.Wheelbase * step / speed;
        var length = Math.Min(scene.Range - vehicle.Nose, Duration * speed + ExtraLengths * vehicle.Length);
        var point = scene.Start();
        List<PathPoint> points = [point];
        for (var driven = 0.0; driven < length; driven += step)
        {
            station = route.Project(point.Pose.Position, station, 2 * step).Station;
            var target = point.Pose.ToLocal(route.ToMap(new(station + LookAhead(scene), offset)));
            var wanted = Math.Clamp(2 * target.Y / target.LengthSquared, -maxCurvature, maxCurvature);
            var curvature = Math.Clamp(wanted, point.Curvature - maxChange, point.Curvature + maxChange);
            point = new(point.Pose.Advanced(step, step * (point.Curvature + curvature) / 2), curvature);
            points.Add(point);
        }

        return new(new(points));
    }
}
