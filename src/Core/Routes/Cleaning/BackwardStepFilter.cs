using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Removes what a car that drives forwards cannot have driven: steps back, spikes, and the small loops that GPS noise
/// draws at a standstill.
/// </summary>
internal static class BackwardStepFilter
{
    /// <summary>In radians. Past a right angle, so that a square corner stays.</summary>
    private const double CuspTurn = 1.9;

    /// <summary>In radians: so near to π that the side of the turn is not known.</summary>
    private const double ReversalTurn = 3.0;

    // Going back further than this many metres, or turning radii if that is less, was meant, and is refused.
    private const double MaxStepBack = 10;
    private const double MaxStepBackRadii = 5;

    /// <summary>A removed step is reported if it is deeper than this many turning radii.</summary>
    private const double ReportedRadii = 0.25;

    // A loop comes back to within this many turning radii of its start, along a way so many times that distance.
    private const double LoopGapRadii = 0.25;
    private const double MinLoopLengthPerGap = 2.5;

    private const string Advice = "A route is driven forwards: end it here, or give it room to turn.";

    public static WaypointTrack Remove(WaypointTrack track, double minRadius, Action<string> warn)
    {
        var line = track.Line;
        var maxDepth = Math.Min(MaxStepBack, MaxStepBackRadii * minRadius);
        var minStep = track.MergeDistance / 2;
        List<int> kept = [0];
        for (var i = 1; i <= line.Legs; i++)
        {
            RemoveSmallLoop(line, kept, line[i], minRadius);

            // After a step back, points are dropped until the track leads on to the new one.
            while (kept.Count > 1 && IsCusp(line[kept[^2]], line[kept[^1]], line[i], minStep, maxDepth))
            {
                kept.RemoveAt(kept.Count - 1);
            }

            if (line[i].DistanceTo(line[kept[^1]]) >= minStep)
            {
                kept.Add(i);
            }
        }

        Report(track, kept, ReportedRadii * minRadius, maxDepth, warn);
        return track.Only(kept);
    }

    /// <summary>Long legs that lie on each other are not noise, and do not show to which side to turn.</summary>
    public static void RefuseReversals(WaypointTrack track)
    {
        for (var i = 0; i < track.Kept.Length; i++)
        {
            if (Math.Abs(track.Line.TurnAt(i)) > ReversalTurn)
            {
                throw track.Fault(i, $"the route turns straight back. {Advice}");
            }
        }
    }

    private static bool IsCusp(Vec2 before, Vec2 corner, Vec2 after, double minStep, double maxDepth)
    {
        var into = corner - before;
        var onward = after - corner;
        var turnsBack = into.Dot(onward) < 0 && Math.Abs(Polyline.Turn(into, onward)) > CuspTurn;
        var hasShortLeg = Math.Min(into.Length, onward.Length) < maxDepth / 2;
        return onward.Length < minStep || (turnsBack && hasShortLeg);
    }

    /// <summary>A loop of less than half the turning circle's length was never driven.</summary>
    private static void RemoveSmallLoop(Polyline line, List<int> kept, Vec2 next, double minRadius)
    {
        var maxLength = Math.PI * minRadius;
        var length = 0.0;
        var previous = next;
        for (var k = kept.Count - 1; k >= 0 && length < maxLength; k--)
        {
            var point = line[kept[k]];
            length += point.DistanceTo(previous);
            previous = point;
            var gap = point.DistanceTo(next);
            if (gap < LoopGapRadii * minRadius && length > MinLoopLengthPerGap * gap && length < maxLength)
            {
                kept.RemoveRange(k + 1, kept.Count - k - 1);
            }
        }
    }

    private static void Report(
        WaypointTrack track,
        List<int> kept,
        double reportedDepth,
        double maxDepth,
        Action<string> warn
    )
    {
        var cuts = DeepestPointOfEachCut(track.Line, kept);
        var deepest = cuts.Count > 0 ? cuts.MaxBy(cut => cut.Depth) : default;
        if (deepest.Depth > maxDepth || kept.Count < 2)
        {
            throw track.Fault(deepest.Index, $"the route doubles back for {deepest.Depth:0.#} m. {Advice}");
        }

        if (deepest.Depth > reportedDepth)
        {
            var otherCount = cuts.Count(cut => cut.Depth > reportedDepth) - 1;
            var others = otherCount > 0 ? $", as were {otherCount} smaller steps" : "";
            var text = $"the route steps {deepest.Depth:0.#} m out and back, which was left out{others}.";
            warn(track.Note(deepest.Index, text));
        }
    }

    /// <summary>For each run of removed points, the one furthest from the leg that replaces them.</summary>
    private static List<(int Index, double Depth)> DeepestPointOfEachCut(Polyline line, List<int> kept)
    {
        List<(int Index, double Depth)> cuts = [];
        for (var k = 0; k < kept.Count; k++)
        {
            var from = kept[k];
            var to = k + 1 < kept.Count ? kept[k + 1] : line.Legs + 1;
            if (to > from + 1)
            {
                var shortcut = new Segment(line[from], line[to]);
                var removed = Enumerable.Range(from + 1, to - from - 1);
                cuts.Add(removed.Select(i => (i, Depth: shortcut.DistanceTo(line[i]))).MaxBy(cut => cut.Depth));
            }
        }

        return cuts;
    }
}
