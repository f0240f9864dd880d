using Tiller.Core.Geometry;
using Tiller.Simulation.Physics;

namespace Tiller.Simulation.Sensing;

/// <summary>A laser beam. Distances along it are measured over the ground.</summary>
/// <param name="Direction">A unit vector.</param>
/// <param name="Height">Of its start, above the road.</param>
/// <param name="Slope">Rise over run.</param>
/// <param name="Age">Seconds from its firing to the present tick.</param>
internal readonly record struct Ray(Vec2 Start, Vec2 Direction, double Height, double Slope, double Age)
{
    /// <summary>To the first side, top or underside that it meets; infinite for a miss.</summary>
    public double DistanceTo(Solid solid) => DistanceTo(solid, solid.Script.Bottom);

    /// <summary>The same, as if the underside were at another height.</summary>
    public double DistanceTo(Solid solid, double bottom)
    {
        // A moving obstacle was not yet here when the beam was fired; shifting the beam instead comes to the same.
        var start = Start + solid.Velocity * Age;
        var top = solid.Script.Top;

        // The stretch of the beam that runs between the obstacle's bottom and top.
        double enter = 0;
        double leave = double.PositiveInfinity;
        if (Slope != 0)
        {
            var (lower, upper) = Slope > 0 ? (bottom, top) : (top, bottom);
            enter = double.MaxNative(0, (lower - Height) / Slope);
            leave = (upper - Height) / Slope;
        }
        else if (Height < bottom || Height > top)
        {
            return double.PositiveInfinity;
        }

        var distance =
            solid.Script.Radius > 0
                ? FirstInCircle(solid.Pose.Position - start, solid.Script.Radius, enter)
                : FirstInPolygon(solid.Corners, start, enter);
        return distance <= leave ? distance : double.PositiveInfinity;
    }

    private double FirstInCircle(Vec2 centre, double radius, double from)
    {
        var (along, across) = centre.Along(Direction);
        var halfChordSquared = radius * radius - across * across;
        if (halfChordSquared < 0)
        {
            return double.PositiveInfinity;
        }

        var halfChord = Math.Sqrt(halfChordSquared);
        return along + halfChord < from ? double.PositiveInfinity : double.MaxNative(from, along - halfChord);
    }

    private double FirstInPolygon(Vec2[] corners, Vec2 start, double from)
    {
        var first = double.PositiveInfinity;
        var inside = false;
        var a = (corners[^1] - start).Along(Direction);
        foreach (var corner in corners)
        {
            var b = (corner - start).Along(Direction);
            var straddlesTheRay = (a.Y > 0) != (b.Y > 0);
            if (straddlesTheRay)
            {
                var crossing = a.Cross(b) / (b.Y - a.Y);
                if (crossing >= from)
                {
                    first = double.MinNative(first, crossing);
                    inside = !inside;
                }
            }

            a = b;
        }

        // An odd number of walls ahead: the beam is already over the outline, so it meets the top or the underside.
        return inside ? from : first;
    }
}
