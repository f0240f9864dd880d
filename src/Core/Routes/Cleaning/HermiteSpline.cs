using MathNet.Numerics.Interpolation;
using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Fills in between sparse points: with cubic Hermite curves where they sample a curve, and with straight lines where
/// they are corners. Each curve is a lateral offset from its leg, with slopes that are limited to keep the shape.
/// </summary>
internal static class HermiteSpline
{
    /// <summary>In radians. A point that turns more is a corner.</summary>
    private const double MaxTurn = 0.9;

    /// <summary>A leg that is more than this many times as long as its neighbour is a straight.</summary>
    private const double MaxLengthRatio = 4;

    /// <summary>The slope at one end of a leg is at most this many times that at the other end.</summary>
    private const double MaxSlopeRatio = 3;

    /// <summary>
    /// A leg stays straight unless the turning radius is this many times the curve's distance from it.
    /// </summary>
    private const double MinRadiusPerBulge = 5;

    /// <summary>A leg with fewer pieces is dense enough already.</summary>
    private const int MinCurvedPieces = 3;

    private static readonly CubicSpline Straight = Hermite(startSlope: 0, endSlope: 0);

    public static Polyline Through(Polyline line, double spacing, double minRadius)
    {
        var maxBulge = minRadius / MinRadiusPerBulge;
        List<Vec2> points = [];
        for (var i = 0; i < line.Legs; i++)
        {
            var leg = line.Leg(i);
            var pieces = (int)Math.Ceiling(leg.Length / spacing);
            var offsetToLeft = pieces >= MinCurvedPieces ? Curve(line, i, maxBulge) : Straight;
            for (var piece = 0; piece < pieces; piece++)
            {
                var t = (double)piece / pieces;
                points.Add(line[i] + leg * t + leg.Left * offsetToLeft.Interpolate(t));
            }
        }

        if (!line.Closed)
        {
            points.Add(line.Points[^1]);
        }

        return new Polyline([.. points], line.Closed).Resampled(spacing);
    }

    private static CubicSpline Hermite(double startSlope, double endSlope) =>
        CubicSpline.InterpolateHermiteSorted([0, 1], [0, 0], [startSlope, endSlope]);

    /// <summary>The curve's offset to the left of a leg, along that leg. Both are in units of its length.</summary>
    private static CubicSpline Curve(Polyline line, int leg, double maxBulge)
    {
        var atStart = ShareOfTurn(line, leg, corner: leg, neighbour: leg - 1);
        var atEnd = ShareOfTurn(line, leg, corner: leg + 1, neighbour: leg + 1);
        if (atStart is null)
        {
            atStart = SlopeOfEndLeg(line, atEnd ?? 0, corner: leg + 1, nextCorner: leg + 2);
            atEnd = atStart;
        }
        else if (atEnd is null)
        {
            atEnd = SlopeOfEndLeg(line, atStart.Value, corner: leg, nextCorner: leg - 1);
            atStart = atEnd;
        }

        // A curve turns at both ends of a leg. A turn at only one is a corner, and must not bend the leg.
        var limit = MaxSlopeRatio * Math.Min(Math.Abs(atStart.Value), Math.Abs(atEnd.Value));
        var leaving = Math.Clamp(atStart.Value, -limit, limit);
        var arriving = Math.Clamp(atEnd.Value, -limit, limit);

        // The cubic's offset in the middle of the leg.
        var bulge = line.Leg(leg).Length * (Math.Abs(leaving) + Math.Abs(arriving)) / 8;

        // In a left bend the curve leaves the leg to the right, and returns to it from there.
        return bulge > maxBulge ? Straight : Hermite(-leaving, arriving);
    }

    /// <summary>The two legs at a corner share its turn by their lengths, as chords of one circle do.</summary>
    /// <returns>Null at an end of an open line.</returns>
    private static double? ShareOfTurn(Polyline line, int leg, int corner, int neighbour)
    {
        var length = line.Leg(leg).Length;
        var neighbourLength = line.Leg(neighbour).Length;
        if (neighbourLength == 0)
        {
            return null;
        }

        var turn = line.TurnAt(corner);
        var isCorner = Math.Abs(turn) > MaxTurn || length > MaxLengthRatio * neighbourLength;
        return isCorner ? 0 : turn * length / (length + neighbourLength);
    }

    /// <summary>An end leg has only one corner, so it bends only as far as the leg next to it does.</summary>
    private static double SlopeOfEndLeg(Polyline line, double share, int corner, int nextCorner)
    {
        var bendGoesOn = line.TurnAt(corner) * line.TurnAt(nextCorner) > 0;
        return Math.MinMagnitude(share, bendGoesOn ? line.TurnAt(nextCorner) : 0);
    }
}
