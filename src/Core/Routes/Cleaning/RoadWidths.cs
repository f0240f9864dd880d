namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Gives the cleaned line its widths. The road lies round the raw points, so what the line gains on one side it loses
/// on the other.
/// </summary>
internal static class RoadWidths
{
    /// <summary>The inner width as a share of a bend's radius. At the centre, the Frenet frame folds over.</summary>
    private const double MaxInnerShare = 0.9;

    public static Route Around(Polyline line, WaypointTrack trail, RouteShape shape, Action<string> warn)
    {
        var roadLeft = LegWidths(trail, shape.Left, trail.Raw.Left, shape.DefaultLeft);
        var roadRight = LegWidths(trail, shape.Right, trail.Raw.Right, shape.DefaultRight);
        var (left, right) = (new double[line.Points.Length], new double[line.Points.Length]);
        var (leg, offset) = trail.Line.Nearest(line[0], 0, 2 * shape.MinRadius);
        (int Point, double Metres) farthest = default,
            outside = default;
        for (var i = 0; i < left.Length; i++)
        {
            // Inside a sharp corner, the nearest place leaps ahead by several times the offset.
            (leg, offset) = trail.Line.Nearest(line[i], leg, 2 * line.MeanSpacing + 10 * Math.Abs(offset));
            var corner = line[i].DistanceTo(trail.Line[leg]) < line[i].DistanceTo(trail.Line[leg + 1]) ? leg : leg + 1;
            var curvature = line.TurnAt(i) / line.MeanSpacing;
            if (!(Math.Abs(curvature) * shape.MinRadius <= 1))
            {
                throw trail.Fault(
                    corner,
                    $"the route bends too tightly here to be smoothed for a turning radius of {shape.MinRadius:0.##} m. Is it meant for this vehicle?"
                );
            }

            // A point d metres from here is at most d metres farther from the raw line, whichever way the normal
            // points. Outside a bend, also allow for a road that is drawn with chords up to 0.7 wheelbases long.
            var sag = curvature * shape.Wheelbase * shape.Wheelbase / 16;
            var (toLeft, toRight) = (
                roadLeft[leg] - offset + Math.Min(0, sag),
                roadRight[leg] + offset - Math.Max(0, sag)
            );
            var inner = MaxInnerShare / Math.Abs(curvature);
            left[i] = Math.Clamp(toLeft, 0, curvature > 0 ? inner : double.PositiveInfinity);
            right[i] = Math.Clamp(toRight, 0, curvature < 0 ? inner : double.PositiveInfinity);
            farthest = Math.Abs(offset) > farthest.Metres ? (corner, Math.Abs(offset)) : farthest;
            outside = -Math.Min(toLeft, toRight) > outside.Metres ? (corner, -Math.Min(toLeft, toRight)) : outside;
        }

        if (outside.Metres > trail.Grain)
        {
            warn(trail.Note(outside.Point, $"to take this bend, the line leaves the road by {outside.Metres:0.##} m."));
        }
        else if (farthest.Metres > shape.MinRadius / 5)
        {
            warn(
                trail.Note(farthest.Point, $"the line was moved by up to {farthest.Metres:0.##} m to make it drivable.")
            );
        }

        return new(Array.ConvertAll(line.Points, point => point + trail.Origin), left, right, line.Closed);
    }

    /// <summary>
    /// The least width near each leg: a point at the road's edge may be nearest to a leg some way along.
    /// </summary>
    private static double[] LegWidths(WaypointTrack trail, double? given, double[]? fromFile, double fallback)
    {
        var line = trail.Line;
        if (given is not null || fromFile is null)
        {
            return [.. Enumerable.Repeat(given ?? fallback, line.Legs)];
        }

        // A point stands for the raw points that were merged into it.
        var widths = trail
            .Kept.Select((from, i) => fromFile[from..(i + 1 < trail.Kept.Length ? trail.Kept[i + 1] : from + 1)].Min())
            .ToArray();
        var least = new double[line.Legs];
        for (var leg = 0; leg < least.Length; leg++)
        {
            var (first, last) = line.LegsAround(leg, widths[leg] / 2);
            least[leg] = double.PositiveInfinity;
            for (var i = first; i <= last + 1; i++)
            {
                // The far end of a long neighbouring leg is out of reach.
                var apart =
                    i < leg ? line[i].DistanceTo(line[leg])
                    : i > leg + 1 ? line[i].DistanceTo(line[leg + 1])
                    : 0;
                least[leg] = apart <= 2 * widths[leg] ? Math.Min(least[leg], widths[line.Wrap(i)]) : least[leg];
            }
        }

        return least;
    }
}
