namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Gives the cleaned line its widths. The road lies around the raw points, so what the line gains on one side it loses
/// on the other.
/// </summary>
internal static class RoadWidths
{
    /// <summary>The inner width as a share of a bend's radius. At the centre, the Frenet frame is singular.</summary>
    private const double MaxInnerShare = 0.9;

    /// <summary>The line's start is looked for within this many turning radii of the raw start.</summary>
    private const double StartSearchRadii = 2;

    // Each further point is looked for within this many spacings, plus so many times the last offset: inside a sharp
    // corner, the nearest raw point jumps ahead by several times the offset.
    private const double SearchSpacings = 2;
    private const double SearchPerOffset = 10;

    /// <summary>The user is warned unless the turning radius is this many times the line's largest move.</summary>
    private const double MinRadiusPerMove = 5;

    public static Route Around(Polyline line, WaypointTrack track, RouteShape shape, Action<string> warn)
    {
        var roadLeft = LegWidths(track, shape.Left, track.Raw.Left, shape.DefaultLeft);
        var roadRight = LegWidths(track, shape.Right, track.Raw.Right, shape.DefaultRight);
        var left = new double[line.Points.Length];
        var right = new double[line.Points.Length];
        var (leg, offset) = track.Line.Nearest(line[0], 0, StartSearchRadii * shape.MinRadius);
        var largestMove = new Maximum();
        var furthestOffRoad = new Maximum();
        for (var i = 0; i < left.Length; i++)
        {
            var reach = SearchSpacings * line.MeanSpacing + SearchPerOffset * Math.Abs(offset);
            (leg, offset) = track.Line.Nearest(line[i], leg, reach);
            var rawPoint =
                line[i].DistanceTo(track.Line[leg]) < line[i].DistanceTo(track.Line[leg + 1]) ? leg : leg + 1;
            var curvature = line.CurvatureAt(i);
            var isDrivable = Math.Abs(curvature) * shape.MinRadius <= 1;
            if (!isDrivable)
            {
                throw track.Fault(
                    rawPoint,
                    "the route bends too tightly here to be smoothed "
                        + $"for a turning radius of {shape.MinRadius:0.##} m. Is it meant for this vehicle?"
                );
            }

            // A point d metres from here is at most d metres farther from the raw line, whichever way the normal
            // points. Outside a bend, also allow for a road that is drawn with chords up to 0.7 wheelbases long: the
            // sagitta of a chord c is κ c² / 8.
            var sagitta = curvature * shape.Wheelbase * shape.Wheelbase / 16;
            var toLeft = roadLeft[leg] - offset + Math.Min(0, sagitta);
            var toRight = roadRight[leg] + offset - Math.Max(0, sagitta);
            var maxInner = MaxInnerShare / Math.Abs(curvature);
            left[i] = Math.Clamp(toLeft, 0, curvature > 0 ? maxInner : double.PositiveInfinity);
            right[i] = Math.Clamp(toRight, 0, curvature < 0 ? maxInner : double.PositiveInfinity);
            largestMove = largestMove.With(rawPoint, Math.Abs(offset));
            furthestOffRoad = furthestOffRoad.With(rawPoint, -Math.Min(toLeft, toRight));
        }

        if (furthestOffRoad.Metres > track.MergeDistance)
        {
            var text = $"to take this bend, the line leaves the road by {furthestOffRoad.Metres:0.##} m.";
            warn(track.Note(furthestOffRoad.RawPoint, text));
        }
        else if (largestMove.Metres > shape.MinRadius / MinRadiusPerMove)
        {
            var text = $"the line was moved by up to {largestMove.Metres:0.##} m to make it drivable.";
            warn(track.Note(largestMove.RawPoint, text));
        }

        return new(Array.ConvertAll(line.Points, point => point + track.Origin), left, right, line.Closed);
    }

    private static double[] LegWidths(WaypointTrack track, double? given, double[]? fromFile, double fallback)
    {
        if (given is not null || fromFile is null)
        {
            return [.. Enumerable.Repeat(given ?? fallback, track.Line.Legs)];
        }

        // A kept point takes the least width of the raw points that were merged into it.
        var widths = new double[track.Kept.Length];
        for (var i = 0; i < widths.Length; i++)
        {
            var from = track.Kept[i];
            var to = i + 1 < widths.Length ? track.Kept[i + 1] : from + 1;
            widths[i] = fromFile[from..to].Min();
        }

        return [.. Enumerable.Range(0, track.Line.Legs).Select(leg => LeastWidthNear(track.Line, widths, leg))];
    }

    /// <summary>
    /// A point at the road's edge may be nearest to a leg some way along, so the neighbours count too.
    /// </summary>
    private static double LeastWidthNear(Polyline line, double[] widths, int leg)
    {
        var (first, last) = line.LegsAround(leg, widths[leg] / 2);
        var least = double.PositiveInfinity;
        for (var i = first; i <= last + 1; i++)
        {
            // The far end of a long neighbouring leg is out of reach.
            var nearerEnd = Math.Clamp(i, leg, leg + 1);
            if (line[i].DistanceTo(line[nearerEnd]) <= 2 * widths[leg])
            {
                least = Math.Min(least, widths[line.Wrap(i)]);
            }
        }

        return least;
    }

    /// <summary>The largest distance so far, and the raw point to name in a warning.</summary>
    private readonly record struct Maximum(int RawPoint, double Metres)
    {
        public Maximum With(int rawPoint, double metres) => metres > Metres ? new(rawPoint, metres) : this;
    }
}
