using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Cuts out what a car driving forwards cannot have meant: steps back, spikes, and the knots that GPS ties at a
/// standstill.
/// </summary>
internal static class BackwardSteps
{
    /// <summary>In radians. Past a right angle, so that a square corner stays.</summary>
    private const double CuspTurn = 1.9;

    private const double ReversalTurn = 3.0;

    private const string Advice = "A route is driven forwards: end it here, or give it room to turn.";

    public static WaypointTrack Remove(WaypointTrack trail, double minRadius, Action<string> warn)
    {
        var line = trail.Line;
        var longest = Math.Min(10, 5 * minRadius);
        List<int> kept = [0];
        for (var i = 1; i <= line.Legs; i++)
        {
            CutKnot(line, kept, line[i], minRadius);

            // A step back unzips the trail until it leads on to the new point.
            while (
                kept.Count > 1
                && IsCusp(line[kept[^1]] - line[kept[^2]], line[i] - line[kept[^1]], trail.Grain, longest)
            )
            {
                kept.RemoveAt(kept.Count - 1);
            }

            if (line[i].DistanceTo(line[kept[^1]]) >= trail.Grain / 2)
            {
                kept.Add(i);
            }
        }

        Report(trail, kept, minRadius / 4, longest, warn);
        return trail.Only(kept);
    }

    /// <summary>Long legs that fold flat on each other are no slip, and leave no side to turn on.</summary>
    public static void RefuseReversals(WaypointTrack trail)
    {
        for (var i = 0; i < trail.Kept.Length; i++)
        {
            if (Math.Abs(trail.Line.TurnAt(i)) > ReversalTurn)
            {
                throw trail.Fault(i, $"the route turns straight back. {Advice}");
            }
        }
    }

    private static bool IsCusp(Vec2 into, Vec2 onward, double grain, double longest) =>
        onward.Length < grain / 2
        || (
            into.Dot(onward) < 0
            && Math.Abs(Polyline.Turn(into, onward)) > CuspTurn
            && Math.Min(into.Length, onward.Length) < longest / 2
        );

    /// <summary>A loop of half the turning circle's length, or less, was never driven.</summary>
    private static void CutKnot(Polyline line, List<int> kept, Vec2 next, double minRadius)
    {
        var (arc, previous) = (0.0, next);
        for (var k = kept.Count - 1; k >= 0 && arc < Math.PI * minRadius; k--)
        {
            var point = line[kept[k]];
            (arc, previous) = (arc + point.DistanceTo(previous), point);
            var chord = point.DistanceTo(next);
            if (chord < minRadius / 4 && arc > 2.5 * chord && arc < Math.PI * minRadius)
            {
                kept.RemoveRange(k + 1, kept.Count - k - 1);
            }
        }
    }

    private static void Report(WaypointTrack trail, List<int> kept, double notable, double longest, Action<string> warn)
    {
        var line = trail.Line;
        List<(int Index, double Depth)> cuts = [];
        for (var k = 0; k < kept.Count; k++)
        {
            var (from, to) = (kept[k], k + 1 < kept.Count ? kept[k + 1] : line.Legs + 1);
            if (to > from + 1)
            {
                var shortcut = new Segment(line[from], line[to]);
                cuts.Add(
                    Enumerable
                        .Range(from + 1, to - from - 1)
                        .Select(i => (i, Depth: shortcut.DistanceTo(line[i])))
                        .MaxBy(cut => cut.Depth)
                );
            }
        }

        var deepest = cuts.Count > 0 ? cuts.MaxBy(cut => cut.Depth) : default;
        if (deepest.Depth > longest || kept.Count < 2)
        {
            throw trail.Fault(deepest.Index, $"the route doubles back for {deepest.Depth:0.#} m. {Advice}");
        }

        if (deepest.Depth > notable)
        {
            var others = cuts.Count(cut => cut.Depth > notable) - 1;
            warn(
                trail.Note(
                    deepest.Index,
                    $"the route steps {deepest.Depth:0.#} m out and back, which was left out{(others > 0 ? $", as were {others} smaller steps" : "")}."
                )
            );
        }
    }
}
