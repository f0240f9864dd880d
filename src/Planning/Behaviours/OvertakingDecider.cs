using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Decides whether to pass slower traffic. Planners know only things that stand still, so a pass is given to them
/// as the stretch of road that the vehicle will take up while the car is beside it.
/// </summary>
internal sealed class OvertakingDecider(
    BehaviourSettings settings,
    Scene scene,
    RouteLines lines,
    IReadOnlyList<FrenetObstacle> occupants,
    Func<double, double> cruiseAt
)
{
    /// <summary>Seconds from the car's tail being clear until it is back in its lane.</summary>
    private const double ReturnTime = 1.5;

    /// <summary>A pass that takes longer than this many seconds needs more road than any sensor shows.</summary>
    private const double MaxAlongside = 6;

    /// <summary>A vehicle that keeps its lane drifts by less than this many m/s.</summary>
    private const double MaxDrift = 0.25;

    private readonly RouteAhead road = scene.Road!;
    private readonly double length = scene.Vehicle.Length,
        width = scene.Vehicle.Width;

    private double Nose => road.Car.Station + scene.Vehicle.Nose;

    private double Tail => road.Car.Station - scene.Vehicle.RearOverhang;

    /// <returns>What the planner is to steer round, and why the car stays behind if it does.</returns>
    public (List<Obstacle> Regions, StopReason? WhyNot) Decide(ref BehaviourState mission)
    {
        var inLane = occupants
            .Where(other =>
                other.IsLeader && other.Front + length / 2 > Tail && other.Overlaps(-width / 2, width / 2, width / 3)
            )
            .OrderBy(other => other.Rear)
            .ToList();

        // With no room between two vehicles, both are passed or neither.
        var group = inLane
            .TakeWhile((other, i) => i == 0 || other.Rear - inLane.Take(i).Max(earlier => earlier.Front) < 7 * length)
            .ToList();
        if (group is [] || HasCutIn(group[0]))
        {
            mission = mission with { Overtaking = false };
            return ([], null);
        }

        var regions = group.SelectMany(RegionOf).ToList();
        var gap = group[0].Rear - Nose;
        var closing = Math.Max(0, scene.Ego.Speed - group[0].Speed);
        var canFallBack =
            gap
            > closing * 0.3
                + closing * closing / (1.5 * scene.Vehicle.MaxBraking)
                + length * (0.4 + 0.7 * Math.Abs(road.Car.Offset) / width);
        var committed = gap < 0 || (mission.Overtaking && !canFallBack);
        var whyNot = committed ? null : WhyNot(group, regions, slack: mission.Overtaking ? 0 : 1);
        mission = mission with { Overtaking = whyNot is null };
        return (whyNot is null ? regions : [], whyNot);
    }

    /// <summary>
    /// The car is ahead of it and in its way already. Closing that road now would only stop the car there.
    /// </summary>
    private bool HasCutIn(FrenetObstacle other) =>
        other.Rear < Tail && other.Overlaps(road.Car.Offset - width / 2, road.Car.Offset + width / 2, width / 4);

    /// <summary>A slack of 1 asks for wider margins than 0, so that a pass is not begun and given up in turn.</summary>
    private StopReason? WhyNot(List<FrenetObstacle> group, List<Obstacle> regions, double slack)
    {
        var last = group.MaxBy(other => other.Front)!;
        var (beside, clear) = (
            Catches(group[0], group[0].Rear - length - Nose, eager: true),
            Catches(last, last.Front + length / 2 - Tail, eager: false)
        );
        if (!settings.Overtake || !(clear - beside < MaxAlongside + 1 - slack))
        {
            return settings.Overtake ? StopCause.TooFastToPass : StopCause.OvertakingOff;
        }

        var backIn = last.Front + last.Speed * clear + 1.5 * length + ReturnTime * cruiseAt(last.Front);
        bool IsTooSoon(FrenetObstacle other) =>
            other.IsOncoming
            && other.Front + other.Speed * Math.Max(0, beside - 2 - slack)
                > Tail + scene.Ego.Speed * Math.Max(0, beside - 2 - slack)
            && other.Rear + other.Speed * (clear + ReturnTime + OncomingRule.AheadBy * (0.5 + slack / 2)) < backIn;

        var standing = occupants
            .Where(other => !other.Obstacle.IsMoving)
            .Concat(regions.Select(region => FrenetObstacle.Of(region, road, length)).OfType<FrenetObstacle>());
        return group.Exists(other => Math.Abs(other.Drift) > MaxDrift) ? StopCause.LeaderTurning
            : backIn > road.EndStation ? StopCause.RouteEndsTooSoon
            : lines.FirstAfter(Nose, road)?.Station < backIn + 2 * length ? StopCause.NoPassingBeforeLine
            : occupants.Select(AtWorst).Any(IsTooSoon) ? StopCause.OncomingPreventsPassing
            : Blockage.First(scene, [.. standing], room: (0.35 + 0.1 * slack) * width)?.Station < backIn
                ? new(StopCause.NoRoomToPass)
            : null;
    }

    /// <summary>
    /// Far off, a velocity takes a second or two to show. Until then, a vehicle in the other lane is taken to be coming
    /// at the speed limit.
    /// </summary>
    private FrenetObstacle AtWorst(FrenetObstacle other)
    {
        const double ProvenAfter = 2;
        var (thing, unseen) = (other.Obstacle, scene.Ego.CaptureTime - other.Obstacle.LastSeen);
        var (widths, speed) = (road.Route.At(other.Rear), -scene.Course.SpeedLimit);
        var unproven =
            !thing.IsMoving
            && thing.LastSeen - thing.FirstSeen < ProvenAfter
            && unseen < ProvenAfter
            && other.Rear > Nose + 5 * length;
        return
            unproven
            && other.Overlaps(-widths.Right, widths.Left, -width / 4)
            && !other.Overlaps(-width / 2, width / 2, 0)
            ? other with
            {
                Rear = other.Rear + speed * unseen,
                Speed = speed,
                KeepsLane = true,
            }
            : other;
    }

    private IEnumerable<Obstacle> RegionOf(FrenetObstacle other)
    {
        var beside = Math.Min(Catches(other, other.Rear - length / 3 - Nose, eager: true), 60);
        var clear = Math.Min(Catches(other, other.Front + length / 2 - Tail, eager: false), beside + 2 * MaxAlongside);
        return other.Covering(
            road.Route,
            other.Rear + other.Speed * beside,
            other.Front + other.Speed * clear,
            widenBy: width / 10
        );
    }

    /// <summary>
    /// Seconds until the car has gained so many metres on a vehicle, at the soonest or at the latest.
    /// </summary>
    private double Catches(FrenetObstacle other, double gain, bool eager)
    {
        const double Step = 0.1;
        var (speed, station, time) = (Math.Max(0, scene.Ego.Speed), road.Car.Station, 0.0);
        var acceleration = ArrivalTimeProfile.Acceleration(scene) * (eager ? 1.3 : 0.9);
        var cruise = 0.0;
        for (var i = 0; gain > 0 && time < 60; i++, time += Step)
        {
            cruise = i % 10 == 0 ? cruiseAt(station) * (eager ? 1 : 0.9) : cruise;
            speed = Math.Min(speed + acceleration * Step, Math.Max(cruise, eager ? speed : 0));
            (gain, station) = (gain - (speed - other.Speed) * Step, station + speed * Step);
        }

        return gain > 0 ? double.PositiveInfinity : time;
    }
}
