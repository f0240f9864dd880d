using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Core.Decisions;

/// <summary>
/// A checked path with a ceiling on speed at each point. It ends at rest, so the car stops if the planner falls silent.
/// </summary>
/// <param name="Path">Clear of the standing obstacles that were known when it was planned.</param>
/// <param name="Speeds">One for each point; never negative, and zero from the stop on.</param>
/// <param name="StopAt">How far along the path the car should rest. The remainder is room for braking late.</param>
internal sealed record Trajectory(DrivePath Path, double[] Speeds, double StopAt)
{
    /// <summary>How far along the path the car may go at the very most, however hard it must brake.</summary>
    public double DangerAt { get; init; } = Path.Length;

    /// <summary>
    /// In m/s². Set while nothing but a precaution could ask for more: control then brakes no harder to get below the
    /// ceiling. It never limits the braking for a stop or a danger.
    /// </summary>
    public double? GentleBraking { get; init; }

    /// <summary>The ceiling at a distance along the path, and the acceleration of a car that keeps to it.</summary>
    public (double Speed, double Acceleration) At(double distance)
    {
        if (distance >= StopAt || Speeds.Length < 2)
        {
            return (0, 0);
        }

        // The acceleration is constant between two points: v² = v₀² + 2 a s.
        var i = Math.Min(Path.IndexBefore(distance), Speeds.Length - 2);
        var from = Path.Distances[i];
        var to = Math.Min(Path.Distances[i + 1], StopAt);
        var startSquared = Speeds[i] * Speeds[i];
        var endSquared = Speeds[i + 1] * Speeds[i + 1];
        var acceleration = to > from ? (endSquared - startSquared) / (2 * (to - from)) : 0;
        var speedSquared = startSquared + 2 * acceleration * Math.Max(0, distance - from);
        return (Math.Sqrt(Math.Max(0, speedSquared)), acceleration);
    }
}

/// <summary>How far the task has got, so that a restarted planning stage neither repeats nor skips any of it.</summary>
/// <param name="Station">Metres along the route, counting every lap.</param>
/// <param name="EndStation">Where the route ends for this drive.</param>
internal sealed record Progress(double Station, double EndStation)
{
    /// <summary>The car has come to rest at the route's end, so what is left is the goal, if there is one.</summary>
    public bool RouteDone { get; init; }

    /// <summary>The car is too far from the route to set off, so its station is still only a guess.</summary>
    public bool Lost { get; init; }
}

/// <summary>Asks for another planner.</summary>
/// <param name="Id">Greater than that of any earlier request.</param>
internal sealed record SwapRequest(double Id, string Planner);

/// <summary>
/// Which planner drives, so that a restart or a takeover neither undoes a swap nor repeats one that failed.
/// </summary>
/// <param name="Fallback">The built-in planner to roll back to.</param>
/// <param name="Request">The id of the last swap that was carried out or given up.</param>
/// <param name="Note">What came of the last change, in words.</param>
internal sealed record PlannerChoice(string Planner, string Fallback, double Request = -1, string? Note = null);

/// <summary>Planning's decision on one scan, whose capture time it keeps.</summary>
/// <param name="Planner">The name of the planner that made the path.</param>
internal sealed record Plan(double CaptureTime, long Sequence, string Planner, Trajectory Trajectory, Progress Progress)
    : IStamped
{
    /// <summary>When the scan's last packet arrived.</summary>
    public double ArrivalTime { get; init; }

    public PlannerChoice? Choice { get; init; }

    public BehaviourState Mission { get; init; } = new();

    public Behaviour Behaviour { get; init; }

    /// <summary>Why the car is slowing or standing; null when nothing holds it.</summary>
    public StopReason? Why { get; init; }

    /// <summary>The same in words, which is how recordings hold it.</summary>
    public string? Reason
    {
        get => Why?.ToString();
        init => Why ??= value is null ? null : new(StopCause.Relayed) { Detail = value };
    }

    /// <summary>The obstacle that the car is slowing or standing for; null if it is for none.</summary>
    public int? ObstacleId { get; init; }

    /// <summary>The car rests at the end of its task.</summary>
    public bool Finished { get; init; }

    public IReadOnlyList<Candidate> Candidates { get; init; } = [];
}
