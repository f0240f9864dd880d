namespace Tiller.Simulation.Sensing;

/// <summary>What a beam brings back.</summary>
/// <param name="Range">Along the beam; infinite if nothing returns.</param>
/// <param name="Reflectivity">On Velodyne's scale, where 100 is a white diffuse surface.</param>
internal readonly record struct Echo(double Range, byte Reflectivity)
{
    public static Echo None { get; } = new(double.PositiveInfinity, 0);
}
