using Tiller.Core.Geometry;
using Tiller.Core.Routes.Cleaning;

namespace Tiller.Core.Routes.Reading;

/// <summary>
/// Turns the line of a road's edge into a width at each point of the route. The edge may run either way.
/// </summary>
internal static class Boundary
{
    /// <summary>In metres: an edge that is farther away belongs to another road or frame.</summary>
    private const double MaxWidth = 50;

    /// <summary>In metres: how often the width is measured along a long leg, and the least step of an edge.</summary>
    private const double Pitch = 0.25;

    /// <param name="side">1 for the left edge, -1 for the right.</param>
    public static double[] Widths(RawRoute route, RawRoute boundary, int side)
    {
        var name = side > 0 ? "left" : "right";
        var edge = Edge(boundary);
        var widths = new double[route.Points.Length];
        Array.Fill(widths, MaxWidth);
        var offsets = new double[widths.Length];
        var (leg, offset) = edge.Nearest(route.Points[0], 0, double.PositiveInfinity);
        var alongside = 0.0;
        for (var i = 0; i < widths.Length; i++)
        {
            var (from, to) = (route.Points[Math.Max(0, i - 1)], route.Points[i]);
            var pieces = (int)Math.Clamp(Math.Ceiling(from.DistanceTo(to) / Pitch), 1, 10_000);
            for (var piece = 1; piece <= pieces; piece++)
            {
                var point = Vec2.Lerp(from, to, (double)piece / pieces);
                (leg, offset) = edge.Nearest(point, leg, 1 + 2 * Math.Abs(offset));
                if (Math.Abs(offset) > MaxWidth)
                {
                    throw new BadInputException(
                        route.Source,
                        route.Place(i),
                        $"the {name} boundary, {boundary.Source}, is {Math.Abs(offset):0} m away. It must run beside the whole route, in the same coordinates."
                    );
                }

                // An edge runs straight on past its ends. Both ends of the route's leg take its narrowest place.
                var axis = edge.Leg(leg) / edge.Leg(leg).Length;
                var width = Math.Abs(
                    !edge.Closed && (leg == 0 || leg == edge.Legs - 1) ? axis.Cross(point - edge[leg]) : offset
                );
                widths[i] = Math.Min(widths[i], width);
                widths[Math.Max(0, i - 1)] = Math.Min(widths[Math.Max(0, i - 1)], width);
                alongside += (to - from).Dot(axis) / pieces;
            }

            offsets[i] = offset;
        }

        var wrong = Enumerable.Range(0, widths.Length).Where(i => offsets[i] * alongside * side > 0).ToArray();
        return wrong.Length == 0
            ? widths
            : throw new BadInputException(
                route.Source,
                route.Place(wrong[0]),
                wrong.Length > widths.Length / 2
                    ? $"the {name} boundary, {boundary.Source}, lies on the other side of the route. Are left and right swapped?"
                    : $"the route crosses its {name} boundary, {boundary.Source}."
            );
    }

    private static Polyline Edge(RawRoute boundary)
    {
        var trail = WaypointTrack.Of(boundary, grain: Pitch);
        var points = Array.ConvertAll(trail.Kept, i => boundary.Points[i]);
        var gap = points[0].DistanceTo(points[^1]);
        var closed =
            points.Length > 3 && gap < Math.Min(Math.Max(2, 2 * trail.Line.MeanSpacing), trail.Line.Length / 10);
        return new(closed && gap < Pitch ? points[..^1] : points, closed);
    }
}
