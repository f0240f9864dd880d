using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Output;

/// <summary>What the stack saw and planned from this time until the next frame.</summary>
/// <param name="Time">Seconds from the drive's start.</param>
/// <param name="Obstacles">Frames share the note of a standing obstacle while it hardly changes.</param>
/// <param name="Path">A few points of the planned path.</param>
/// <param name="Blamed">The obstacle that the stack was slowing for.</param>
/// <param name="IsKept">An incident began in it.</param>
internal sealed record PerceptionFrame(
    double Time,
    ObstacleNote[] Obstacles,
    Vec2[] Path,
    ObstacleNote? Blamed,
    bool IsKept
);

/// <summary>
/// What the stack saw during a drive of any length, in bounded memory. When it is full, it drops every second frame
/// and goes on at half the rate. The frames of incidents are spared while they are few.
/// </summary>
/// <param name="capacity">About how many numbers the report may hold for this.</param>
internal sealed class PerceptionHistory(int capacity = 600_000)
{
    /// <summary>A frame holds this many obstacles: the moving ones, and then the nearest.</summary>
    private const int MaxObstacles = 300;

    /// <summary>In seconds: a little less than the time between two scans at 10 Hz.</summary>
    private const double ShortestPeriod = 0.075;

    /// <summary>A standing obstacle is noted anew when it has changed by this share of its size.</summary>
    private const double ToleranceShare = 0.05;

    /// <summary>In metres. The same for a small one, and for its height.</summary>
    private const double MinTolerance = 0.08;

    private const int PathPoints = 12;

    /// <summary>Those that a note takes beside its outline.</summary>
    private const int NumbersPerNote = 3;

    private List<PerceptionFrame> frames = [];
    private Dictionary<int, ObstacleNote> notesById = [];
    private double period = ShortestPeriod;
    private int numbers;

    public IReadOnlyList<PerceptionFrame> Frames => frames;

    public bool IsDue(double time) => frames.Count == 0 || time - frames[^1].Time >= period;

    /// <param name="time">Seconds from the drive's start.</param>
    /// <param name="seen">One with a map.</param>
    /// <param name="blamed">The obstacle that the stack is slowing for.</param>
    /// <param name="isKept">An incident begins now.</param>
    public void Add(double time, DebugSnapshot seen, ObstacleNote? blamed, bool isKept)
    {
        var map = seen.Obstacles!;
        var nearest = map
            .Obstacles.Where(obstacle => obstacle.Outline.Length > 0)
            .OrderBy(obstacle => !obstacle.IsMoving)
            .ThenBy(obstacle => obstacle.Box.Centre.DistanceTo(seen.Ego.Pose.Position))
            .DistinctBy(obstacle => obstacle.Id)
            .Take(MaxObstacles);
        ObstacleNote[] notes = [.. nearest.Select(obstacle => NoteOf(obstacle, map.CaptureTime))];
        notesById = notes.ToDictionary(note => note.Id);
        var frame = new PerceptionFrame(time, notes, PathOf(seen), blamed, isKept);
        frames.Add(frame);
        numbers += NumbersOf(frame);
        while (numbers > capacity && frames.Count > 1)
        {
            Halve();
        }
    }

    private static int NumbersOf(ObstacleNote note) => NumbersPerNote + 2 * note.Outline.Length;

    /// <summary>Without the notes that it may share.</summary>
    private static int NumbersOf(PerceptionFrame frame) =>
        1 + frame.Obstacles.Length + 2 * frame.Path.Length + (frame.Blamed is null ? 0 : 2 * NumbersOf(frame.Blamed));

    private static Vec2[] PathOf(DebugSnapshot seen)
    {
        if (seen.Plan?.Trajectory is not var (path, _, stopAt))
        {
            return [];
        }

        var length = Math.Min(path.Length, stopAt);
        return [.. Enumerable.Range(0, PathPoints).Select(i => path.At(length * i / (PathPoints - 1)).Pose.Position)];
    }

    private static bool StillDescribes(ObstacleNote old, ObstacleNote now)
    {
        var tolerance = Math.Max(MinTolerance, ToleranceShare * old.Length);
        return old.Velocity == default
            && now.Velocity == default
            && old.Centre.DistanceTo(now.Centre) < tolerance
            && Math.Abs(old.Length - now.Length) < tolerance
            && Math.Abs(old.Width - now.Width) < tolerance
            && Math.Abs(old.Height - now.Height) < MinTolerance;
    }

    private ObstacleNote NoteOf(Obstacle obstacle, double now)
    {
        var note = ObstacleNote.Of(obstacle, now);
        if (notesById.TryGetValue(note.Id, out var old) && StillDescribes(old, note))
        {
            return old;
        }

        numbers += NumbersOf(note);
        return note;
    }

    private void Halve()
    {
        var sparesIncidents = 3 * frames.Count(frame => frame.IsKept) < frames.Count;
        frames = [.. frames.Where((frame, i) => i % 2 == 0 || (frame.IsKept && sparesIncidents))];
        period = Math.Max(period, (frames[^1].Time - frames[0].Time) / frames.Count);
        var notes = frames.SelectMany(frame => frame.Obstacles).Concat(notesById.Values);
        numbers =
            frames.Sum(NumbersOf) + notes.Distinct<ObstacleNote>(ReferenceEqualityComparer.Instance).Sum(NumbersOf);
    }
}
