using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

/// <summary>The least and greatest coordinates of some points, along an axis (x) and to its left (y).</summary>
internal readonly record struct Bounds(Vec2 Min, Vec2 Max)
{
    public Vec2 Size => Max - Min;

    public double Diagonal => Size.Length;

    public Vec2 Centre => (Min + Max) / 2;

    /// <summary>Along the axes of the points' own frame.</summary>
    public static Bounds Of(ReadOnlySpan<Vec2> points) => Of(points, new(1, 0));

    /// <param name="axis">A unit vector.</param>
    public static Bounds Of(ReadOnlySpan<Vec2> points, Vec2 axis)
    {
        var minX = double.MaxValue;
        var minY = double.MaxValue;
        var maxX = double.MinValue;
        var maxY = double.MinValue;
        foreach (var point in points)
        {
            var x = axis.X * point.X + axis.Y * point.Y;
            var y = axis.X * point.Y - axis.Y * point.X;
            minX = double.MinNative(minX, x);
            maxX = double.MaxNative(maxX, x);
            minY = double.MinNative(minY, y);
            maxY = double.MaxNative(maxY, y);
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
