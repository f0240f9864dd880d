using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Planning.Safety;

/// <summary>An axis-aligned bounding box, by its lowest and highest coordinates.</summary>
internal readonly record struct BoundingBox(Vec2 Low, Vec2 High)
{
    public static BoundingBox Empty =>
        new(new(double.MaxValue, double.MaxValue), new(double.MinValue, double.MinValue));

    public bool HasPoints => Low.X <= High.X;

    public Vec2 Centre => (Low + High) / 2;

    public Vec2 Size => High - Low;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public BoundingBox Including(Vec2 point) =>
        new(
            new(Math.Min(Low.X, point.X), Math.Min(Low.Y, point.Y)),
            new(Math.Max(High.X, point.X), Math.Max(High.Y, point.Y))
        );
}
