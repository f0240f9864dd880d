namespace Tiller.Core.Routes.Cleaning;

/// <summary>Tells the jumps of a faulty recording from the long legs of a route made by hand.</summary>
internal static class JumpFilter
{
    /// <summary>Fewer points show no usual spacing for a step to stand out from.</summary>
    private const int MinPoints = 20;

    /// <summary>In metres: wider than a lane, since a step across to the next lane is meant.</summary>
    private const double MinJump = 6;

    /// <summary>A jump is also this many times the median step.</summary>
    private const double MinJumpPerMedianStep = 10;

    /// <summary>A gap that carries straight on, as after a tunnel, is kept up to this many metres.</summary>
    private const double MaxStraightGap = 2000;

    /// <summary>Such a gap turns by less than this at each end, in radians.</summary>
    private const double MaxGapTurn = 0.35;

    /// <summary>More points away from the route are a part of it that the user must judge.</summary>
    private const int MaxOutliersInARow = 3;

    /// <summary>Drops points that jump away and straight back, and refuses a jump that does not return.</summary>
    public static WaypointTrack WithoutOutliers(WaypointTrack track, Action<string> warn)
    {
        var line = track.Line;
        var maxStep = LongestUsualStep(track);
        List<int> kept = [0];
        List<int> outliers = [];
        while (kept[^1] < line.Legs)
        {
            var from = kept[^1];
            var next = from + 1;
            if (line.Leg(from).Length > maxStep && ReturnAfterJump(line, from, maxStep) is { } back)
            {
                outliers.AddRange(Enumerable.Range(next, back - next));
                next = back;
            }

            kept.Add(next);
        }

        var rest = outliers.Count == 0 ? track : track.Only(kept);
        RefuseJumps(rest, maxStep);
        if (outliers is [var first, ..])
        {
            var jump = line.Leg(first - 1).Length;
            var others = outliers.Count > 1 ? $", as were {outliers.Count - 1} more like it" : "";
            warn(track.Note(first, $"the point jumps {jump:0.#} m off the route and was left out{others}."));
        }

        return rest;
    }

    public static double LongestUsualStep(WaypointTrack track)
    {
        if (track.Raw.Points.Length < MinPoints)
        {
            return double.PositiveInfinity;
        }

        var medianStep = Enumerable.Range(0, track.Line.Legs).Select(i => track.Line.Leg(i).Length).Median();
        return Math.Max(MinJump, MinJumpPerMedianStep * medianStep);
    }

    /// <summary>
    /// Whether the long legs between two points carry straight on from the route before them, and into the route after.
    /// </summary>
    public static bool CarriesOn(WaypointTrack track, int from, int to) =>
        Math.Abs(Polyline.Turn(track.DirectionBefore(from), track.Line.Leg(from))) < MaxGapTurn
        && Math.Abs(Polyline.Turn(track.Line.Leg(to - 1), track.DirectionAfter(to))) < MaxGapTurn
        && Enumerable.Range(from, to - from).All(i => track.Line.Leg(i).Length < MaxStraightGap);

    /// <summary>The first point after a jump that is within a usual step of where the jump began.</summary>
    private static int? ReturnAfterJump(Polyline line, int from, double maxStep)
    {
        var last = Math.Min(line.Legs, from + 1 + MaxOutliersInARow);
        for (var i = from + 2; i <= last; i++)
        {
            if (line[i].DistanceTo(line[from]) <= maxStep)
            {
                return i;
            }
        }

        return null;
    }

    private static void RefuseJumps(WaypointTrack track, double maxStep)
    {
        var line = track.Line;
        for (var from = 0; from < line.Legs; from++)
        {
            var to = from;
            while (line.Leg(to).Length > maxStep)
            {
                to++;
            }

            if (to > from && !CarriesOn(track, from, to))
            {
                var next =
                    to > from + 1 ? $", and {line.Leg(from + 1).Length:0.#} m more at {track.Place(from + 2)}" : "";
                throw track.Fault(
                    from + 1,
                    $"the route jumps {line.Leg(from).Length:0.#} m from the point before{next}. "
                        + "Delete the stray part or, if the leg is meant, add points along it."
                );
            }

            from = to;
        }
    }
}
