using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Tells what waits in the lane from what is parked there. A vehicle before a stop line or a signal is in a queue,
/// until it has stood for too long while it could have gone. Anything that has only just stopped may go on at once.
/// </summary>
internal sealed class QueueDetector(Scene scene, RouteLines lines, Func<int, SignalColour> colourOf)
{
    /// <summary>A vehicle that has never been seen to move is in a queue within this many metres of a line.</summary>
    private const double QueueRange = 45;

    /// <summary>The same before a red light, where queues grow longer.</summary>
    private const double RedLightQueueRange = 80;

    /// <summary>The same for anything that was seen to drive up and stop, which is seldom parked.</summary>
    private const double SeenToStopQueueRange = 120;

    /// <summary>The same for a rider on two wheels. It is short, because a post has the same shape.</summary>
    private const double RiderQueueRange = 6;

    /// <summary>Seconds that the first vehicle of a queue is given to move off.</summary>
    private const double StartUpTime = 6;

    /// <summary>The start of a queue travels back along it at about this speed, in m/s.</summary>
    private const double StartWaveSpeed = 5;

    /// <summary>Metres of queue for each vehicle: a car and the gap before it.</summary>
    private const double QueueSpacing = 1.5 * RoadUsers.CarLength;

    /// <summary>The vehicles of one queue stand closer together than this, in metres.</summary>
    private const double MaxQueueGap = 8;

    /// <summary>In metres. Anything narrower may be a cone or a post.</summary>
    private const double MinVehicleWidth = 1;

    /// <summary>In metres. Anything lower may be debris.</summary>
    private const double MinVehicleHeight = 0.6;

    /// <summary>In metres. A rider is narrow, and is told from a cone by height.</summary>
    private const double MinRiderHeight = 1.2;

    /// <summary>A vehicle whose side is further than this from the route, in metres, has pulled over.</summary>
    private const double PulledOverDistance = 0.3;

    /// <summary>
    /// The most that one cycle adds to a wait, in seconds, so that an outage does not count as waiting.
    /// </summary>
    private const double MaxCycleTime = 0.5;

    /// <summary>A queue whose end has moved by less than this, in vehicle lengths, has not advanced.</summary>
    private const double SamePlaceInLengths = 0.5;

    /// <summary>A car that is this many vehicle widths from the route is in another lane.</summary>
    private const double OtherLaneInWidths = 0.8;

    /// <summary>From there it needs this many vehicle lengths to get back in behind a queue.</summary>
    private const double ReturnInLengths = 2;

    /// <summary>What stands up to this many vehicle lengths beyond the line is still part of the queue.</summary>
    private const double BeyondLineInLengths = 2;

    private readonly double now = scene.Ego.CaptureTime;
    private readonly double nose = scene.NoseStation();

    /// <returns>What the car is to wait behind, and not to steer around.</returns>
    public List<FrenetObstacle> FindWaiting(List<FrenetObstacle> staticObstacles, ref BehaviourState state)
    {
        var ahead = staticObstacles.FindAll(other =>
            other.Front > nose && !RoadUsers.IsMapped(other.Obstacle) && IsInLane(other)
        );
        var previous = state.Queue;
        var last = LastInQueue(ahead, wasQueuing: previous is not null);

        var isInOtherLane = scene.DistanceFromRoute() > OtherLaneInWidths * scene.Vehicle.Width;
        var canReturn = last is not null && last.Rear - nose > ReturnInLengths * scene.Vehicle.Length;
        var wasWaiting = previous is { IsParked: false };
        if (isInOtherLane && !canReturn && !wasWaiting)
        {
            // Waiting now would only leave the car standing in the other lane.
            return [];
        }

        if (last is null)
        {
            state = state with { Queue = null };
        }
        else
        {
            var line = lines.FirstAfter(last.Rear, scene.Road!)!.Value;
            var wait = UpdateWait(previous, last, line);
            state = state with { Queue = wait };
            if (!wait.IsParked)
            {
                var end = line.Station + BeyondLineInLengths * scene.Vehicle.Length;
                return staticObstacles.FindAll(other =>
                    other.Front >= last.Rear && other.Rear < end && IsInLane(other)
                );
            }
        }

        return isInOtherLane ? [] : JustStopped(ahead);
    }

    private bool IsInLane(FrenetObstacle other) => other.OverlapsEgoLane(scene, TrafficRules.PassingGap(scene));

    /// <summary>What the car can no longer stop behind is left out, so that the planner may steer around it.</summary>
    private List<FrenetObstacle> JustStopped(List<FrenetObstacle> ahead)
    {
        var stoppingDistance = EgoBraking.HardStoppingDistance(scene);
        return ahead.FindAll(other =>
            RoadUsers.MayBePausing(other.Obstacle.LastMoved, now) && other.Rear - nose > stoppingDistance
        );
    }

    /// <summary>The nearest vehicle that stands near a line, or close behind others that do.</summary>
    private FrenetObstacle? LastInQueue(List<FrenetObstacle> ahead, bool wasQueuing)
    {
        FrenetObstacle? last = null;
        foreach (var other in ahead.OrderByDescending(other => other.Rear))
        {
            var assumedFront = Math.Max(other.Front, other.Rear + RoadUsers.CarLength);
            var joinsQueue = last is not null && last.Rear - assumedFront < MaxQueueGap && IsVehicleOnRoute(other);
            if (joinsQueue || IsNearLine(other, wasQueuing))
            {
                last = other;
            }
        }

        return last;
    }

    private bool IsNearLine(FrenetObstacle other, bool wasQueuing) =>
        lines.FirstAfter(other.Rear, scene.Road!) is { } line
        && line.Station - other.Rear < QueueRangeFor(other, line, wasQueuing);

    /// <summary>Within how many metres of a line this obstacle is taken to be in a queue.</summary>
    private double QueueRangeFor(FrenetObstacle other, RouteLine line, bool wasQueuing)
    {
        if (other.Obstacle.LastMoved is not null)
        {
            return SeenToStopQueueRange;
        }

        if (IsVehicleOnRoute(other))
        {
            // A queue that formed on red is still one when the light turns green.
            var hasBeenRed = line.IsSignal && (wasQueuing || colourOf(line.Index) != SignalColour.Green);
            return hasBeenRed ? RedLightQueueRange : QueueRange;
        }

        return other.Obstacle.Top >= MinRiderHeight ? RiderQueueRange : 0;
    }

    /// <summary>A vehicle that has pulled over to the side is parked.</summary>
    private static bool IsVehicleOnRoute(FrenetObstacle other) =>
        other.Width >= MinVehicleWidth
        && other.Obstacle.Top >= MinVehicleHeight
        && other.Overlaps(right: 0, left: 0, PulledOverDistance);

    /// <summary>
    /// Only time in which the queue could have moved counts, and it adds up over several green phases.
    /// </summary>
    private QueueWait UpdateWait(QueueWait? previous, FrenetObstacle last, RouteLine line)
    {
        var waited = 0.0;
        if (previous is not null && Math.Abs(previous.Station - last.Rear) < SamePlaceInLengths * scene.Vehicle.Length)
        {
            var couldMove = !line.IsSignal || colourOf(line.Index) == SignalColour.Green;
            var elapsed = couldMove ? Math.Clamp(now - previous.At, 0, MaxCycleTime) : 0;
            waited = previous.Waited + elapsed;
        }

        // At a stop line, each vehicle ahead takes its own turn.
        var queueLength = line.Station - last.Rear;
        var vehicles = Math.Ceiling(queueLength / QueueSpacing);
        var timeAtStopLine = line.IsSignal ? 0 : vehicles * lines.Stops[line.Index].Hold;
        var longestWait = StartUpTime + queueLength / StartWaveSpeed + timeAtStopLine;
        return new(last.Rear, waited, now, IsParked: waited > longestWait);
    }
}
