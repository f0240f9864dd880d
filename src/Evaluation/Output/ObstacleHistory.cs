using Tiller.Core.Geometry;

namespace Tiller.Evaluation.Output;

/// <summary>
/// An obstacle's outline from this time until its next frame. An empty outline means that it is gone.
/// </summary>
internal readonly record struct ObstacleFrame(double Time, Vec2[] Outline);

/// <summary>
/// Where the obstacles were, as changes only. When it is full it keeps movement at half the rate; when even that
/// frees too little, it stops recording and says from when.
/// </summary>
/// <param name="capacity">How many corners to keep, over all frames.</param>
internal sealed class ObstacleHistory(int capacity = 100_000)
{
    /// <summary>Recording stops if halving leaves more than this share of the capacity in use.</summary>
    private const double FullShare = 0.9;

    private readonly SortedDictionary<int, List<ObstacleFrame>> tracks = [];
    private readonly HashSet<int> present = [];
    private long calls;
    private long callsPerMove = 1;
    private int corners;

    public IEnumerable<IReadOnlyList<ObstacleFrame>> Tracks => tracks.Values;

    /// <summary>The time after which nothing was recorded, if the history overflowed.</summary>
    public double? FullAt { get; private set; }

    public void Add(double time, IEnumerable<(int Index, Vec2[] Outline)> obstacles)
    {
        if (FullAt is not null)
        {
            return;
        }

        var recordMoves = calls % callsPerMove == 0;
        calls++;
        present.Clear();
        foreach (var (index, outline) in obstacles.Where(obstacle => obstacle.Outline.Length > 0))
        {
            present.Add(index);
            if (!tracks.TryGetValue(index, out var frames))
            {
                frames = [];
                tracks[index] = frames;
            }

            var hasAppeared = frames is [] or [.., { Outline: [] }];
            if (hasAppeared || (recordMoves && !frames[^1].Outline.AsSpan().SequenceEqual(outline)))
            {
                frames.Add(new(time, [.. outline]));
                corners += outline.Length;
            }
        }

        foreach (var (index, frames) in tracks)
        {
            if (!present.Contains(index) && frames[^1].Outline.Length > 0)
            {
                frames.Add(new(time, []));
            }
        }

        if (corners > capacity)
        {
            Halve();
            FullAt = corners > FullShare * capacity ? time : null;
        }
    }

    private void Halve()
    {
        foreach (var frames in tracks.Values)
        {
            bool Exists(int i) => i >= 0 && i < frames.Count && frames[i].Outline.Length > 0;

            var kept = frames.Where((_, i) => i % 2 == 0 || !(Exists(i - 1) && Exists(i) && Exists(i + 1))).ToArray();
            frames.Clear();
            frames.AddRange(kept);
        }

        corners = tracks.Values.Sum(frames => frames.Sum(frame => frame.Outline.Length));
        callsPerMove *= 2;
    }
}
