namespace Tiller.Core.Routes.Cleaning;

/// <summary>Tells the jumps of a spoiled recording from the long legs of a route made by hand.</summary>
internal static class Jumps
{
    /// <summary>Fewer points show no usual spacing for a step to stand out from.</summary>
    private const int MinPoints = 20;

    /// <summary>In metres: wider than a lane, since a step across to the next lane is meant.</summary>
    private const double MinJump = 6;

    private const double MaxStraightGap = 2000,
        MaxGapTurn = 0.35;
    private const int MaxOutliersInARow = 3;

    /// <summary>Drops points that leap away and straight back, and refuses a leap that stays away.</summary>
    public static WaypointTrack WithoutOutliers(WaypointTrack trail, Action<string> warn)
    {
        var (line, longest) = (trail.Line, LongestUsualStep(trail));
        List<int> kept = [0],
            outliers = [];
        for (var from = 0; from < line.Legs; from = kept[^1])
        {
            var to = from + 1;
            if (line.Leg(from).Length > longest)
            {
                var back = Enumerable
                    .Range(from + 2, MaxOutliersInARow)
                    .FirstOrDefault(i => i <= line.Legs && line[i].DistanceTo(line[from]) <= longest);
                if (back > 0)
                {
                    outliers.AddRange(Enumerable.Range(to, back - to));
                    to = back;
                }
            }

            kept.Add(to);
        }

        var rest = outliers.Count == 0 ? trail : trail.Only(kept);
        RefuseJumps(rest, longest);
        if (outliers.Count > 0)
        {
            var others = outliers.Count > 1 ? $", as were {outliers.Count - 1} more like it" : "";
            warn(
                trail.Note(
                    outliers[0],
                    $"the point jumps {line.Leg(outliers[0] - 1).Length:0.#} m off the route and was left out{others}."
                )
            );
        }

        return rest;
    }

    public static double LongestUsualStep(WaypointTrack trail) =>
        trail.Raw.Points.Length < MinPoints
            ? double.PositiveInfinity
            : Math.Max(
                MinJump,
                10 * Enumerable.Range(0, trail.Line.Legs).Select(i => trail.Line.Leg(i).Length).Median()
            );

    /// <summary>
    /// Whether the long legs between two points carry straight on from the route before them, and into the route after.
    /// </summary>
    public static bool CarriesOn(WaypointTrack trail, int from, int to) =>
        Math.Abs(Polyline.Turn(trail.Direction(from, -1), trail.Line.Leg(from))) < MaxGapTurn
        && Math.Abs(Polyline.Turn(trail.Line.Leg(to - 1), trail.Direction(to, 1))) < MaxGapTurn
        && Enumerable.Range(from, to - from).All(i => trail.Line.Leg(i).Length < MaxStraightGap);

    private static void RefuseJumps(WaypointTrack trail, double longest)
    {
        var line = trail.Line;
        for (var from = 0; from < line.Legs; from++)
        {
            var to = from;
            while (line.Leg(to).Length > longest)
            {
                to++;
            }

            if (to > from && !CarriesOn(trail, from, to))
            {
                var next =
                    to > from + 1 ? $", and {line.Leg(from + 1).Length:0.#} m more at {trail.Place(from + 2)}" : "";
                throw trail.Fault(
                    from + 1,
                    $"the route jumps {line.Leg(from).Length:0.#} m from the point before{next}. Delete the stray part or, if the leg is meant, add points along it."
                );
            }

            from = to;
        }
    }
}
