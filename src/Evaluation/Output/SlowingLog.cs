using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Output;

/// <summary>Finds the stops and the hard slowings of a drive, each with the obstacle that the stack blamed.</summary>
internal sealed class SlowingLog
{
    private const string Stop = "stop";
    private const string HardSlowing = "hard slowing";

    /// <summary>In m/s². By default the stack plans to brake at 2, and control adds a little.</summary>
    private const double HardBraking = 2.5;

    /// <summary>Seconds over which the braking is measured, to keep out the noise of an estimated speed.</summary>
    private const double BrakingWindow = 0.3;

    /// <summary>In m/s. A slower car stands.</summary>
    private const double RestSpeed = 0.1;

    /// <summary>In seconds. Two of a kind with less time between them are one.</summary>
    private const double MinPause = 1;

    /// <summary>In seconds. The brakes act late, so the cause may have gone by then, as a phantom does.</summary>
    private const double CauseMemory = 0.6;

    private readonly List<Incident> incidents = [];
    private readonly Queue<(double Time, double Speed)> speeds = new();
    private (double Time, string? Reason, ObstacleNote? Obstacle) cause = (double.NegativeInfinity, null, null);
    private bool hasMoved;

    /// <summary>The first <see cref="Incident.MaxListed"/>.</summary>
    public IReadOnlyList<Incident> Incidents => incidents;

    /// <param name="sample">The next one.</param>
    /// <param name="blamed">The obstacle that the stack names now.</param>
    /// <returns>Whether an incident began.</returns>
    public bool Add(in DriveSample sample, ObstacleNote? blamed)
    {
        var remembersObstacle = cause.Obstacle is not null && sample.Time - cause.Time < CauseMemory;
        if (blamed is not null || !remembersObstacle)
        {
            cause = (sample.Time, sample.Reason, blamed);
        }

        if (KindOf(sample) is not { } kind)
        {
            return false;
        }

        // A car that stands for one thing may go on standing for an obstacle that comes later.
        var goesOn =
            incidents is [.., var last]
            && last.Kind == kind
            && sample.Time - last.Until < MinPause
            && (last.Obstacle is not null || cause.Obstacle is null);
        if (goesOn)
        {
            incidents[^1] = incidents[^1] with { Until = sample.Time };
            return false;
        }

        if (incidents.Count == Incident.MaxListed)
        {
            return false;
        }

        incidents.Add(new(sample.Time, kind, cause.Reason ?? "the stack gives no reason", cause.Obstacle));
        return true;
    }

    /// <summary>A car that has not yet moved has stopped only if an obstacle holds it.</summary>
    private string? KindOf(in DriveSample sample)
    {
        var speed = Math.Abs(sample.Speed);
        speeds.Enqueue((sample.Time, speed));
        while (sample.Time - speeds.Peek().Time > BrakingWindow)
        {
            speeds.Dequeue();
        }

        hasMoved |= speed > 2 * RestSpeed;
        if (speed < RestSpeed)
        {
            return hasMoved || cause.Obstacle is not null ? Stop : null;
        }

        return speeds.Peek().Speed - speed > HardBraking * BrakingWindow ? HardSlowing : null;
    }
}
