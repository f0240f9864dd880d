using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Tells what waits in the lane from what is parked there. A vehicle before a line is in a queue until it has stood
/// through a good while in which it could have gone. Anything that has only just stopped may go on at once.
/// </summary>
internal sealed class QueueDetector(Scene scene, RouteLines lines, Func<int, SignalColour> colourOf)
{
    /// <summary>
    /// A vehicle that has never been seen to move is in a queue within this many metres of a line, or of a red light.
    /// </summary>
    private const double QueueReach = 45,
        RedQueueReach = 80;

    /// <summary>One that was seen to drive up and stop is, within this many.</summary>
    private const double LongQueueReach = 120;

    /// <summary>Seconds for the first in a queue to move off.</summary>
    private const double Patience = 6;

    /// <summary>The start of a queue travels back along it at about this speed, in m/s.</summary>
    private const double StartWaveSpeed = 5;

    /// <summary>Seconds for which something that has stopped on the open road is waited for.</summary>
    private const double PauseTime = 8;

    /// <summary>A vehicle's end is at least this wide and this tall, in metres.</summary>
    private const double VehicleWidth = 1,
        VehicleHeight = 0.6;

    /// <summary>
    /// A rider on two wheels is at least this tall, in metres, and waits within this many of the line.
    /// </summary>
    private const double RiderHeight = 1.2,
        RiderReach = 6;

    /// <summary>The most that one cycle adds to a wait, in seconds, so that an outage does not count as one.</summary>
    private const double MaxCycle = 0.5;

    /// <summary>A car that is this many of its widths from the route is in another lane.</summary>
    private const double OtherLane = 0.8;

    /// <summary>From there it gets back in behind a queue that is this many vehicle lengths ahead.</summary>
    private const double GetBackIn = 2;

    /// <summary>The vehicles of a queue stand closer together than this, in metres.</summary>
    private const double QueueGap = 8;

    /// <summary>A vehicle whose side is further than this from the route, in metres, has pulled over.</summary>
    private const double PulledOver = 0.3;

    private readonly double now = scene.Ego.CaptureTime;
    private readonly double nose = scene.Road!.Car.Station + scene.Vehicle.Nose;

    public static bool IsWithinAPause(double? lastMoved, double now) => now - lastMoved < PauseTime;

    /// <returns>What the car is to wait behind, and not to steer round.</returns>
    public List<FrenetObstacle> Waiting(List<FrenetObstacle> standing, ref BehaviourState mission)
    {
        var width = scene.Vehicle.Width;
        var inLane = standing.FindAll(other =>
            other.Front > nose && other.Obstacle.Id >= 0 && other.Overlaps(-width / 2, width / 2, width / 4)
        );
        var before = mission.Queue;
        mission = mission with { Queue = null };
        var tail = TailOfQueue(inLane, isQueuing: before is not null);
        var isOut = Math.Abs(scene.Road!.Car.Offset) > OtherLane * width;
        var canGetBackIn = tail?.Rear - nose > GetBackIn * scene.Vehicle.Length;
        if (isOut && !canGetBackIn && before is not { IsParked: false })
        {
            // The car is out in another lane already, and would only wait there.
            mission = mission with { Queue = before };
            return [];
        }

        if (tail is not null)
        {
            var line = lines.FirstAfter(tail.Rear, scene.Road)!.Value;
            mission = mission with { Queue = Advance(before, tail, line) };
            if (!mission.Queue.IsParked)
            {
                var end = line.Station + 2 * scene.Vehicle.Length;
                return standing.FindAll(other =>
                    other.Front >= tail.Rear && other.Rear < end && other.Overlaps(-width / 2, width / 2, width / 4)
                );
            }
        }

        var stoppingDistance = isOut
            ? double.PositiveInfinity
            : ArrivalTimeProfile.StoppingDistance(scene, TrafficRules.HardShare);
        return inLane.FindAll(other =>
            IsWithinAPause(other.Obstacle.LastMoved, now) && other.Rear - nose > stoppingDistance
        );
    }

    /// <summary>The nearest vehicle that stands near a line, or close behind others that do.</summary>
    private FrenetObstacle? TailOfQueue(List<FrenetObstacle> inLane, bool isQueuing)
    {
        FrenetObstacle? tail = null;
        foreach (var other in inLane.OrderByDescending(other => other.Rear))
        {
            var front = Math.Max(other.Front, other.Rear + FrenetObstacle.CarLength);
            var joins = tail?.Rear - front < QueueGap && StandsInLine(other);
            tail = joins || IsNearLine(other, isQueuing) ? other : tail;
        }

        return tail;
    }

    private bool IsNearLine(FrenetObstacle other, bool isQueuing)
    {
        if (lines.FirstAfter(other.Rear, scene.Road!) is not { } line)
        {
            return false;
        }

        var hasBeenRed = line.IsSignal && (isQueuing || colourOf(line.Index) != SignalColour.Green);
        var reach =
            other.Obstacle.LastMoved is not null ? LongQueueReach
            : StandsInLine(other) ? (hasBeenRed ? RedQueueReach : QueueReach)
            : other.Obstacle.Top >= RiderHeight ? RiderReach
            : 0;
        return line.Station - other.Rear < reach;
    }

    /// <summary>A vehicle that covers the route. One that has pulled over to the side is parked.</summary>
    private static bool StandsInLine(FrenetObstacle other) =>
        other.Left - other.Right >= VehicleWidth
        && other.Obstacle.Top >= VehicleHeight
        && other.Overlaps(0, 0, PulledOver);

    /// <summary>
    /// Only time in which the queue could have moved counts, and it counts over several green phases.
    /// </summary>
    private QueueWait Advance(QueueWait? before, FrenetObstacle tail, RouteLine line)
    {
        var isSame = before is not null && Math.Abs(before.Station - tail.Rear) < scene.Vehicle.Length / 2;
        var isOpen = !line.IsSignal || colourOf(line.Index) == SignalColour.Green;
        var elapsed = isSame && isOpen ? Math.Clamp(now - before!.At, 0, MaxCycle) : 0;
        var waited = (isSame ? before!.Waited : 0) + elapsed;

        // At a stop line, each vehicle ahead takes its own turn.
        var toLine = line.Station - tail.Rear;
        var turns = Math.Ceiling(toLine / (1.5 * FrenetObstacle.CarLength));
        var holds = line.IsSignal ? 0 : turns * lines.Stops[line.Index].Hold;
        return new(tail.Rear, waited, now, IsParked: waited > Patience + toLine / StartWaveSpeed + holds);
    }
}
