using Tiller.Core.Geometry;

namespace Tiller.Perception.Recovery;

/// <summary>A return above the ground that is in no cluster: noise, or all that one scan shows of an object.</summary>
/// <param name="Position">In the map frame.</param>
/// <param name="Height">In metres above the ground.</param>
/// <param name="Range">Horizontal, in metres.</param>
/// <param name="IsAmongParticles">The weather filter took it for rain, snow or dust.</param>
internal readonly record struct LoneReturn(Vec2 Position, float Height, float Range, bool IsAmongParticles);
