using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Mapping;

/// <summary>One object as one sweep shows it, in the map frame.</summary>
internal sealed class Sighting
{
    /// <param name="time">When the beams passed over it.</param>
    /// <param name="viewpoint">Where the sensor was.</param>
    public Sighting(Spot[] spots, int returns, double time, Vec2 viewpoint)
    {
        (Spots, Returns, Time, Viewpoint) = (spots, returns, time, viewpoint);
        Hull = ConvexHull.Of(spots);
        Bounds = Bounds.Of(Hull, new(1, 0));
        (Bottom, Top) = (spots.Min(spot => spot.Low), spots.Max(spot => spot.High));
    }

    public Spot[] Spots { get; }

    public int Returns { get; }

    public double Time { get; }

    public Vec2 Viewpoint { get; }

    public Vec2[] Hull { get; }

    public Bounds Bounds { get; }

    public float Bottom { get; }

    public float Top { get; }

    public double Range => Polygon.Distance(Hull, Viewpoint);

    /// <summary>
    /// How far the object has moved since an earlier sighting. The middle of what is visible wanders as the view changes,
    /// so along each of the object's axes this follows the side that faces the sensor.
    /// </summary>
    public Vec2 ShiftSince(Sighting earlier)
    {
        const double Small = 1;
        if (Bounds.Size.Length < Small * Math.Sqrt(2) && earlier.Bounds.Size.Length < Small * Math.Sqrt(2))
        {
            return Bounds.Centre - earlier.Bounds.Centre;
        }

        var axis = Vec2.Toward(ConvexHull.Box(Hull).Yaw);
        return axis * ShiftAlong(axis, earlier) + axis.Left * ShiftAlong(axis.Left, earlier);
    }

    private double ShiftAlong(Vec2 axis, Sighting earlier)
    {
        Bounds now = Bounds.Of(Hull, axis), then = Bounds.Of(earlier.Hull, axis);
        double low = now.Min.X - then.Min.X, high = now.Max.X - then.Max.X, eye = Viewpoint.Dot(axis);
        return eye < now.Min.X ? low
            : eye > now.Max.X ? high
            : low * high <= 0 ? 0
            : double.MinMagnitude(low, high);
    }
}
