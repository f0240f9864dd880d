using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

/// <summary>
/// A 2.5-D point that stands for all returns in one grid cell: a position, and the least and greatest height of those
/// returns, in metres above the ground.
/// </summary>
/// <param name="Tag">For the caller's use. It stays with the point when points are reordered.</param>
internal record struct CellPoint(Vec2 Position, float Bottom, float Top, int Tag = 0)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void IncludeHeights(float bottom, float top)
    {
        Bottom = float.MinNative(Bottom, bottom);
        Top = float.MaxNative(Top, top);
    }
}
