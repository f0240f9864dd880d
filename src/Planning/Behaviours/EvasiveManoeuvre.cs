using Tiller.Core.Decisions;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// The layer's own paths out of the way of something that comes toward the car, for when the planner's path would
/// leave the car there. Each is a <see cref="LaneShift"/> to one offset from the route.
/// </summary>
internal static class EvasiveManoeuvre
{
    /// <summary>The body keeps this many vehicle widths from the road's edges.</summary>
    public const double EdgeGap = 0.07;

    /// <summary>Offsets are this many vehicle widths apart.</summary>
    private const double OffsetStep = 0.1;

    /// <summary>The most seconds for which it drives on without a threat to the planner's path.</summary>
    private const double MaxTakeOver = 5;

    /// <summary>A wider gap than this, in vehicle widths, is no better.</summary>
    private const double GoodGap = 0.4;

    /// <summary>
    /// Of two paths that both pass closely, the later must gain this many vehicle widths, so that the car keeps to one.
    /// </summary>
    private const double WorthwhileGain = 0.02;

    /// <summary>
    /// The most paths that are drawn, and that are given speeds. They bound the time that a wide road takes.
    /// </summary>
    private const int MaxOffsets = 24,
        MaxPlans = 8;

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
        Func<CheckedPath, SpeedPlan> speedsFor
    )
    {
        var now = scene.Ego.CaptureTime;
        var threat = planned.Threat;
        var before = planned.State.PulledAside;
        var isInItsWay = Gap(before, scene) < TrafficRules.PassingGap(scene);
        if (threat is null && before?.Until > now && (isInItsWay || !planned.Constraints.Exists(IsFollowing)))
        {
            // A planner whose path ends short has no way past, so even a close shave is better than handing back.
            var gap = planned.Checked.IsBlocked ? 0 : double.PositiveInfinity;
            threat = new(before.Right, before.Left, Touches: false, before.Until - now) { Gap = gap };
        }

        if (threat is null || BestPlan(threat, scene, stopGaps, speedsFor) is not { } aside)
        {
            return planned with { State = planned.State with { PulledAside = null } };
        }

        var until = now + Math.Min(threat.Time, MaxTakeOver);
        return aside with { State = aside.State with { PulledAside = new(threat.Right, threat.Left, until) } };
    }

    private static bool IsFollowing(StopConstraint hold) => hold.Behaviour == Behaviour.Follow;

    private static double? Gap(EvasionState? band, Scene scene) =>
        band is null ? null : Gap(band.Right, band.Left, scene.Road!.Car.Offset, scene);

    /// <summary>From the body's side, with the car at an offset, to a band of road.</summary>
    private static double Gap(double right, double left, double offset, Scene scene) =>
        Math.Max(offset - left, right - offset) - scene.Vehicle.Width / 2;

    private static SpeedPlan? BestPlan(
        OncomingThreat threat,
        Scene scene,
        double[] stopGaps,
        Func<CheckedPath, SpeedPlan> speedsFor
    )
    {
        var stoppingDistance = ArrivalTimeProfile.StoppingDistance(scene, TrafficRules.FirmShare);
        var shift = new LaneShift(scene);
        var fresh = Offsets(threat, scene, shift.LookAhead).Select(offset => new Proposal(shift.To(offset)));
        List<Proposal> paths = [.. RestOfPrevious(scene, shift.LookAhead), .. fresh];
        var plans = stopGaps.SelectMany(gap =>
            paths
                .Select(path => CheckedPath.Of(path, scene, gap))
                .Where(safe => safe.Path.Length > stoppingDistance && (safe.IsBlocked || gap == stopGaps[0]))
                .OrderBy(safe => safe.IsBlocked)
                .Take(MaxPlans)
                .Select(speedsFor)
        );
        SpeedPlan? closeShave = null;
        var gapToBeat = threat.Touches ? double.NegativeInfinity : threat.Gap + WorthwhileGain * scene.Vehicle.Width;
        foreach (var plan in plans)
        {
            if (plan.Threat is null)
            {
                return plan;
            }

            if (!plan.Threat.Touches && plan.Threat.Gap > gapToBeat)
            {
                closeShave = plan;
                gapToBeat = plan.Threat.Gap + WorthwhileGain * scene.Vehicle.Width;
            }
        }

        return closeShave;
    }

    /// <summary>
    /// Those with a good gap to the threat come first, nearest to where the present path leads, so that the car keeps
    /// to its choice. Then come those with less, widest gap first.
    /// </summary>
    private static IEnumerable<double> Offsets(OncomingThreat threat, Scene scene, double lookAhead)
    {
        var width = scene.Vehicle.Width;
        var here = scene.Road!.Route.At(scene.Road.Car.Station);
        var rightmost = -here.Right + (0.5 + EdgeGap) * width;
        var leftmost = here.Left - (0.5 + EdgeGap) * width;
        var steps = Math.Max(1, (int)Math.Ceiling((leftmost - rightmost) / (OffsetStep * width)));
        var heading = OffsetAhead(scene, 2 * lookAhead);
        double GapAt(double offset) => Gap(threat.Right, threat.Left, offset, scene);

        return Enumerable
            .Range(0, steps + 1)
            .Select(index => double.Lerp(rightmost, leftmost, (double)index / steps))
            .Where(offset => GapAt(offset) > 0)
            .OrderByDescending(offset => Math.Min(GapAt(offset), GoodGap * width))
            .ThenBy(offset => Math.Abs(offset - heading))
            .Take(MaxOffsets);
    }

    /// <summary>The path that the car is on may lead back to its lane in time, whatever the planner says now.</summary>
    private static Proposal[] RestOfPrevious(Scene scene, double lookAhead) =>
        scene.Previous is { Direction: 1 } previous && previous.Length > 2 * (lookAhead + scene.Vehicle.Length)
            ? [new(previous.Between(previous.Project(scene.Ego.Pose.Position), previous.Length))]
            : [];

    private static double OffsetAhead(Scene scene, double distance)
    {
        var road = scene.Road!;
        if (scene.Previous is not { Direction: 1 } previous)
        {
            return road.Car.Offset;
        }

        var ahead = Math.Min(previous.Length, distance);
        return road.Route.Project(previous.At(ahead).Pose.Position, road.Car.Station + ahead, ahead).Offset;
    }
}
