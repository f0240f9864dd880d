using Tiller.Core.Geometry;

namespace Tiller.Planning.Safety;

/// <summary>A polygon and its bounding circle.</summary>
internal readonly record struct BoundedOutline(Vec2[] Corners, Vec2 Centre, double Radius)
{
    public static BoundedOutline Of(Vec2[] corners)
    {
        ArgumentOutOfRangeException.ThrowIfZero(corners.Length, nameof(corners));
        var bounds = BoundingBox.Empty;
        foreach (var corner in corners)
        {
            bounds = bounds.Including(corner);
        }

        return new(corners, bounds.Centre, bounds.Size.Length / 2);
    }
}
