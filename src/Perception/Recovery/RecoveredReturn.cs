using Tiller.Core.Geometry;

namespace Tiller.Perception.Recovery;

/// <summary>A return that is in no cluster, but that other returns have shown to be on a static object.</summary>
/// <param name="Position">In the map frame.</param>
/// <param name="Height">In metres above the ground.</param>
/// <param name="IsOnLowFace">It passed for ground, and its height is that of the face so far.</param>
internal readonly record struct RecoveredReturn(Vec2 Position, float Height, bool IsOnLowFace = false);
