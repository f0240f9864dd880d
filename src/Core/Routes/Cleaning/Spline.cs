using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Fills in between sparse points: with arcs where they sample a curve, and with straight lines where they are corners.
/// </summary>
internal static class Spline
{
    /// <summary>In radians. A point that turns more is a corner.</summary>
    private const double MaxTurn = 0.9;

    public static Polyline Through(Polyline line, double spacing, double minRadius)
    {
        List<Vec2> points = [];
        for (var i = 0; i < line.Legs; i++)
        {
            var leg = line.Leg(i);
            var pieces = (int)Math.Ceiling(leg.Length / spacing);
            var (leaving, arriving) = pieces > 2 ? Slopes(line, i, maxBulge: minRadius / 5) : default;
            for (var piece = 0; piece < pieces; piece++)
            {
                // A cubic Hermite curve, as an offset from the leg.
                var t = (double)piece / pieces;
                points.Add(line[i] + leg * t - leg.Left * (t * (1 - t) * double.Lerp(leaving, arriving, t)));
            }
        }

        if (!line.Closed)
        {
            points.Add(line.Points[^1]);
        }

        return new Polyline([.. points], line.Closed).Resampled(spacing);
    }

    /// <summary>The angle between a leg and the curve at each end of it.</summary>
    private static (double Leaving, double Arriving) Slopes(Polyline line, int leg, double maxBulge)
    {
        var length = line.Leg(leg).Length;
        double? Share(int corner, int neighbour)
        {
            var (turn, other) = (line.TurnAt(corner), line.Leg(neighbour).Length);
            return other == 0 ? null
                : Math.Abs(turn) > MaxTurn || length > 4 * other ? 0
                : turn * length / (length + other);
        }

        var (start, end) = (Share(leg, leg - 1), Share(leg + 1, leg + 1));
        if (start is null || end is null)
        {
            // An end leg has no evidence of its own, so it bends only as far as the leg next to it does.
            var (corner, next) = start is null ? (leg + 1, leg + 2) : (leg, leg - 1);
            start = end = Math.MinMagnitude(
                start ?? end ?? 0,
                line.TurnAt(corner) * line.TurnAt(next) > 0 ? line.TurnAt(next) : 0
            );
        }

        // A curve turns at both ends of a leg. A turn at only one is a corner, and must not bow the leg.
        var most = 3 * Math.Min(Math.Abs(start.Value), Math.Abs(end.Value));
        var (leaving, arriving) = (Math.Clamp(start.Value, -most, most), Math.Clamp(end.Value, -most, most));
        return length * (Math.Abs(leaving) + Math.Abs(arriving)) / 8 > maxBulge ? default : (leaving, arriving);
    }
}
