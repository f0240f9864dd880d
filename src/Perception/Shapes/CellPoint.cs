using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

/// <summary>
/// A place where something stands, with the least and greatest height above the ground at which it was hit.
/// </summary>
/// <param name="Tag">The caller's own, to recognise a spot after reordering.</param>
internal record struct CellPoint(Vec2 Position, float Low, float High, int Tag = 0)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Cover(float low, float high) => (Low, High) = (float.MinNative(Low, low), float.MaxNative(High, high));
}
