using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Evasive steering, for when the planner's path would leave the car in the way of oncoming traffic. It samples
/// lateral offsets, draws a <see cref="LaneShift"/> to each, and checks those paths like a planner's.
/// </summary>
internal static class EvasiveManoeuvre
{
    /// <summary>Offsets are sampled this many vehicle widths apart, so that a narrow gap is found too.</summary>
    private const double OffsetStepInWidths = 0.1;

    /// <summary>
    /// The most seconds for which an evasion goes on after the last threat, in case the other has stopped.
    /// </summary>
    private const double MaxDurationWithoutThreat = 5;

    /// <summary>A wider gap than this, in vehicle widths, is no better.</summary>
    private const double SufficientGapInWidths = 0.4;

    /// <summary>
    /// Of two paths that both pass closely, the later one must gain this many vehicle widths. This hysteresis keeps
    /// the car to one choice.
    /// </summary>
    private const double MinGapGainInWidths = 0.02;

    /// <summary>
    /// Steering that is later than has been learnt overshoots a swerve by about this many metres for each m/s of speed.
    /// </summary>
    private const double OvershootTime = 0.03;

    /// <summary>The most paths that are drawn. It bounds the computing time on a wide road.</summary>
    private const int MaxOffsets = 24;

    /// <summary>The most that are given speeds for each stop gap, which costs more than drawing them.</summary>
    private const int MaxSpeedPlans = 8;

    /// <summary>A lane shift takes about this many look-ahead distances to reach its offset.</summary>
    private const double SettlingInLookAheads = 2;

    /// <param name="planned">The planner's path, with its speeds.</param>
    /// <param name="scene">With a road, and every static obstacle.</param>
    /// <param name="stopGaps">The gaps that may be left before a static obstacle, the preferred one first.</param>
    /// <param name="speedsFor">Applies all the rules to a path.</param>
    /// <returns>The planner's plan, unless that is threatened and there is a better one.</returns>
    public static SpeedPlan IfThreatened(
        SpeedPlan planned,
        Scene scene,
        double[] stopGaps,
        Func<CheckedPath, SpeedPlan> speedsFor
    )
    {
        var threat = planned.Threat ?? RememberedThreat(planned, scene);
        if (threat is null || BestPlan(threat, scene, stopGaps, speedsFor) is not { } evasion)
        {
            return planned with { State = planned.State with { PulledAside = null } };
        }

        var until = scene.Ego.CaptureTime + Math.Min(threat.TimeToConflict, MaxDurationWithoutThreat);
        return evasion with { State = evasion.State with { PulledAside = new(threat.Right, threat.Left, until) } };
    }

    /// <summary>
    /// An evasion goes on until the meeting, so that the planner cannot steer back into the other's way. Behind a
    /// leader it ends as soon as the car is clear, so that the usual following gap applies again.
    /// </summary>
    private static OncomingThreat? RememberedThreat(SpeedPlan planned, Scene scene)
    {
        var now = scene.Ego.CaptureTime;
        if (planned.State.PulledAside is not { } evasion || !(evasion.Until > now))
        {
            return null;
        }

        var gapNow = scene.LateralGap(scene.Road!.Car.Offset, evasion.Right, evasion.Left);
        var isInItsWay = gapNow < TrafficRules.PassingGap(scene);
        var isFollowing = planned.Constraints.Exists(constraint => constraint.Behaviour == Behaviour.Follow);
        if (isFollowing && !isInItsWay)
        {
            return null;
        }

        // A planner whose path is blocked has no way past, so even a close pass is better than its path.
        var plannersGap = planned.Checked.IsBlocked ? 0 : double.PositiveInfinity;
        return new(evasion.Right, evasion.Left, Touches: false, evasion.Until - now) { Gap = plannersGap };
    }

    /// <summary>
    /// The first plan without a threat, or else the close pass with the widest gap; null if none is better.
    /// </summary>
    private static SpeedPlan? BestPlan(
        OncomingThreat threat,
        Scene scene,
        double[] stopGaps,
        Func<CheckedPath, SpeedPlan> speedsFor
    )
    {
        var minGain = MinGapGainInWidths * scene.Vehicle.Width;
        var gapToBeat = threat.Touches ? double.NegativeInfinity : threat.Gap + minGain;
        SpeedPlan? bestClosePass = null;
        foreach (var path in CandidatePaths(threat, scene, stopGaps))
        {
            var plan = speedsFor(path);
            if (plan.Threat is not { } remaining)
            {
                return plan;
            }

            if (!remaining.Touches && remaining.Gap > gapToBeat)
            {
                bestClosePass = plan;
                gapToBeat = remaining.Gap + minGain;
            }
        }

        return bestClosePass;
    }

    /// <summary>In order of preference. A later stop gap is tried only if the caller reads that far.</summary>
    private static IEnumerable<CheckedPath> CandidatePaths(OncomingThreat threat, Scene scene, double[] stopGaps)
    {
        var shift = new LaneShift(scene);
        var shifts = Offsets(threat, scene, shift.LookAhead).Select(offset => new Proposal(shift.To(offset)));
        List<Proposal> proposals = [.. RemainderOfPrevious(scene, shift.LookAhead), .. shifts];
        var stoppingDistance = EgoBraking.FirmStoppingDistance(scene);

        // The stop gap changes only a blocked path, so a free one is tried once.
        return stopGaps.SelectMany(stopGap =>
            proposals
                .Select(proposal => CheckedPath.Of(proposal, scene, stopGap))
                .Where(path => path.Path.Length > stoppingDistance && (path.IsBlocked || stopGap == stopGaps[0]))
                .OrderBy(path => path.IsBlocked)
                .Take(MaxSpeedPlans)
        );
    }

    /// <summary>
    /// Those with a sufficient gap to the threat come first: with room to overshoot before those without, and then
    /// nearest to where the present path leads, so that the car keeps to its choice. Then come those with less, widest
    /// gap first.
    /// </summary>
    private static IEnumerable<double> Offsets(OncomingThreat threat, Scene scene, double lookAhead)
    {
        var width = scene.Vehicle.Width;
        var road = scene.Road!.Route.At(scene.Road.Car.Station);
        var rightmost = -road.Right + LaneShift.MinDistanceFromEdge(scene);
        var leftmost = road.Left - LaneShift.MinDistanceFromEdge(scene);
        var steps = Math.Max(1, (int)Math.Ceiling((leftmost - rightmost) / (OffsetStepInWidths * width)));
        var presentTarget = OffsetOnPreviousPath(scene, SettlingInLookAheads * lookAhead);
        double RoomToEdge(double offset) => Math.Min(offset - rightmost, leftmost - offset);
        double GapAt(double offset) => scene.LateralGap(offset, threat.Right, threat.Left);

        return Enumerable
            .Range(0, steps + 1)
            .Select(index => double.Lerp(rightmost, leftmost, (double)index / steps))
            .Where(offset => GapAt(offset) > 0)
            .OrderByDescending(offset => Math.Min(GapAt(offset), SufficientGapInWidths * width))
            .ThenByDescending(offset => Math.Min(RoomToEdge(offset), OvershootTime * scene.Ego.Speed))
            .ThenBy(offset => Math.Abs(offset - presentTarget))
            .Take(MaxOffsets);
    }

    /// <summary>
    /// The path that the car is on may lead back to its lane in time, whatever the planner says now. It is a candidate
    /// while it is long enough for a lane shift.
    /// </summary>
    private static Proposal[] RemainderOfPrevious(Scene scene, double lookAhead)
    {
        var minLength = SettlingInLookAheads * (lookAhead + scene.Vehicle.Length);
        if (scene.Previous is { Gear: not Gear.Reverse } previous && previous.Length > minLength)
        {
            var driven = previous.Project(scene.Ego.Pose.Position);
            return [new(previous.Between(driven, previous.Length))];
        }

        return [];
    }

    private static double OffsetOnPreviousPath(Scene scene, double distance)
    {
        var road = scene.Road!;
        if (scene.Previous is not { Gear: not Gear.Reverse } previous)
        {
            return road.Car.Offset;
        }

        var ahead = Math.Min(previous.Length, distance);
        return road.Route.Project(previous.At(ahead).Pose.Position, road.Car.Station + ahead, ahead).Offset;
    }
}
