using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

/// <summary>The least and greatest coordinates of some points, along an axis (x) and to its left (y).</summary>
internal readonly record struct Bounds(Vec2 Min, Vec2 Max)
{
    public Vec2 Size => Max - Min;

    public Vec2 Centre => (Min + Max) / 2;

    public static Bounds Of(ReadOnlySpan<Vec2> points, Vec2 axis)
    {
        double minX = double.MaxValue,
            minY = double.MaxValue,
            maxX = double.MinValue,
            maxY = double.MinValue;
        foreach (var point in points)
        {
            double x = axis.X * point.X + axis.Y * point.Y,
                y = axis.X * point.Y - axis.Y * point.X;
            (minX, maxX) = (double.MinNative(minX, x), double.MaxNative(maxX, x));
            (minY, maxY) = (double.MinNative(minY, y), double.MaxNative(maxY, y));
        }

        return new(new(minX, minY), new(maxX, maxY));
    }

    /// <summary>These bounds, taken along that axis, as a box whose length is its longer side.</summary>
    public OrientedBox ToBox(Vec2 axis)
    {
        var centre = axis * Centre.X + axis.Left * Centre.Y;
        return Size.X >= Size.Y
            ? new(centre, axis.Bearing, Size.X, Size.Y)
            : new(centre, axis.Left.Bearing, Size.Y, Size.X);
    }
}
