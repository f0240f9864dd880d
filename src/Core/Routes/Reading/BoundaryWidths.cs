using Tiller.Core.Geometry;
using Tiller.Core.Routes.Cleaning;

namespace Tiller.Core.Routes.Reading;

/// <summary>
/// Turns the line of a road's edge into a width at each point of the route. The edge may run either way.
/// </summary>
internal static class BoundaryWidths
{
    /// <summary>In metres: an edge that is farther away belongs to another road or frame.</summary>
    private const double MaxWidth = 50;

    /// <summary>In metres: how often the width is measured along a long leg, and the least step of an edge.</summary>
    private const double SampleSpacing = 0.25;

    /// <summary>Bounds the work for a leg that a wrong coordinate has made very long.</summary>
    private const int MaxSamplesPerLeg = 10_000;

    // The edge is searched around its last nearest leg: this many metres, plus so many times the width there, because
    // the nearest point moves faster than the route's own in a bend.
    private const double MinSearchReach = 1;
    private const double SearchReachPerWidth = 2;

    // An edge is a loop if its ends are within this many metres or mean spacings of each other, and if its length is
    // so many times that gap.
    private const double ClosingGap = 2;
    private const double ClosingSpacings = 2;
    private const double MinLengthPerGap = 10;

    public static double[] Measure(RawRoute route, RawRoute boundary, Side side)
    {
        var name = $"{(side == Side.Left ? "left" : "right")} boundary, {boundary.Source}";
        var edge = EdgeOf(boundary);
        var widths = new double[route.Points.Length];
        Array.Fill(widths, MaxWidth);
        var offsets = new double[widths.Length];
        var (leg, offset) = edge.Nearest(route.Points[0], 0, double.PositiveInfinity);
        var progressAlongEdge = 0.0;
        for (var i = 0; i < widths.Length; i++)
        {
            var previous = Math.Max(0, i - 1);
            var from = route.Points[previous];
            var to = route.Points[i];
            var samples = (int)Math.Clamp(Math.Ceiling(from.DistanceTo(to) / SampleSpacing), 1, MaxSamplesPerLeg);
            for (var sample = 1; sample <= samples; sample++)
            {
                var point = Vec2.Lerp(from, to, (double)sample / samples);
                (leg, offset) = edge.Nearest(point, leg, MinSearchReach + SearchReachPerWidth * Math.Abs(offset));
                if (Math.Abs(offset) > MaxWidth)
                {
                    throw route.Fault(
                        i,
                        $"the {name}, is {Math.Abs(offset):0} m away. "
                            + "It must run beside the whole route, in the same coordinates."
                    );
                }

                // An edge runs straight on past its ends.
                var axis = edge.Leg(leg) / edge.Leg(leg).Length;
                var isEndLeg = !edge.Closed && (leg == 0 || leg == edge.Legs - 1);
                var width = Math.Abs(isEndLeg ? axis.Cross(point - edge[leg]) : offset);

                // Both ends of the route's leg take its narrowest width.
                widths[i] = Math.Min(widths[i], width);
                widths[previous] = Math.Min(widths[previous], width);
                progressAlongEdge += (to - from).Dot(axis) / samples;
            }

            offsets[i] = offset;
        }

        // A route lies to the right of a left edge that runs the same way, so its offset is negative.
        var sign = side == Side.Left ? 1 : -1;
        var onWrongSide = Enumerable
            .Range(0, widths.Length)
            .Where(i => offsets[i] * progressAlongEdge * sign > 0)
            .ToArray();
        if (onWrongSide.Length > 0)
        {
            var cause =
                onWrongSide.Length > widths.Length / 2
                    ? $"the {name}, lies on the other side of the route. Are left and right swapped?"
                    : $"the route crosses its {name}.";
            throw route.Fault(onWrongSide[0], cause);
        }

        return widths;
    }

    private static Polyline EdgeOf(RawRoute boundary)
    {
        var track = WaypointTrack.Of(boundary, mergeDistance: SampleSpacing);
        var points = Array.ConvertAll(track.Kept, i => boundary.Points[i]);
        var gap = points[0].DistanceTo(points[^1]);
        var endsAreNear = gap < Math.Max(ClosingGap, ClosingSpacings * track.Line.MeanSpacing);
        var closed = points.Length > 3 && endsAreNear && gap < track.Line.Length / MinLengthPerGap;
        var repeatsFirstPoint = closed && gap < SampleSpacing;
        return new(repeatsFirstPoint ? points[..^1] : points, closed);
    }
}
