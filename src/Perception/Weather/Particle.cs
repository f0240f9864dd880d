using System.Numerics;

namespace Tiller.Perception.Weather;

/// <summary>A return that was taken for rain, snow or dust.</summary>
/// <param name="Position">In the sensor's frame.</param>
/// <param name="TimeOffset">In seconds after the end of its scan, so never positive.</param>
internal readonly record struct Particle(Vector3 Position, float TimeOffset);
