using Tiller.Core.Messages;
using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Output;

/// <summary>The stack's side of a report: what it saw, and what it stopped for.</summary>
/// <param name="mapped">The course's obstacles, which can be blamed too.</param>
internal sealed class StackRecord(IReadOnlyList<Obstacle> mapped)
{
    private readonly SlowingLog slowings = new();
    private volatile DebugSnapshot? newest;
    private DebugSnapshot? recorded;

    public PerceptionHistory Seen { get; } = new();

    public IReadOnlyList<Incident> Slowings => slowings.Incidents;

    /// <summary>Any thread may call it, and it never waits.</summary>
    public void See(DebugSnapshot snapshot)
    {
        if (snapshot.Obstacles is not null)
        {
            newest = snapshot;
        }
    }

    public void Add(in DriveSample sample)
    {
        var seen = newest;
        var blamed = ObstacleNote.Find(sample.ObstacleId, seen?.Obstacles, mapped);
        var beginsIncident = sample.Shadow is { } shadow ? shadow.BeginsIncident : slowings.Add(sample, blamed);
        var isNews = !ReferenceEquals(seen, recorded) && Seen.IsDue(sample.Time);
        if (seen is not null && (isNews || beginsIncident))
        {
            Seen.Add(sample.Time, seen, blamed, beginsIncident);
            recorded = seen;
        }
    }
}
