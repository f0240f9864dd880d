using Tiller.Core.Vehicles;

namespace Tiller.Perception.Visibility;

/// <summary>
/// The elevations of a LiDAR's beams. A scan holds only returns, but a beam with no return shows free space too.
/// </summary>
internal sealed class BeamTable
{
    /// <summary>In metres. How far a planar LiDAR is taken to see.</summary>
    private const float PlanarRange = 10;

    /// <summary>In metres. How far a Velodyne's beam is taken to have gone when it has no return.</summary>
    private const float VelodyneRange = 100;

    /// <summary>A planar LiDAR does not scan the 90° behind it, which are sectors 24 to 39.</summary>
    private const ulong PlanarSectors = ~(0xFFFFUL << 24);

    private const int LookupSize = 2048;

    /// <summary>The lookup table covers gradients from minus to plus this, which is ±35°.</summary>
    private const float MaxGradient = 0.7f;

    private readonly byte[] nearestBeam = new byte[LookupSize];

    /// <param name="measuredGradients">Replace the model's, for a LiDAR that Tiller has no table of.</param>
    public BeamTable(LidarModel model, float[]? measuredGradients = null)
    {
        IsPlanar = model == LidarModel.Planar;
        Gradients = measuredGradients ?? GradientsOf(model);

        var beam = 0;
        for (var i = 0; i < LookupSize; i++)
        {
            var gradient = ((i + 0.5f) / LookupSize * 2 - 1) * MaxGradient;
            if (beam + 1 < Gradients.Length && gradient > (Gradients[beam] + Gradients[beam + 1]) / 2)
            {
                beam++;
            }

            nearestBeam[i] = (byte)beam;
        }
    }

    public bool IsPlanar { get; }

    /// <summary>The tangent of each beam's elevation, lowest first.</summary>
    public float[] Gradients { get; }

    /// <summary>How far a beam with no return has gone, in metres.</summary>
    public float MaxRange => IsPlanar ? PlanarRange : VelodyneRange;

    /// <summary>A bit for each of the 64 sectors that the sensor can scan.</summary>
    public ulong FieldOfView => IsPlanar ? PlanarSectors : ulong.MaxValue;

    public int NearestBeam(float gradient)
    {
        var index = float.ConvertToIntegerNative<int>((gradient + MaxGradient) * (LookupSize / 2 / MaxGradient));
        return nearestBeam[Math.Clamp(index, 0, LookupSize - 1)];
    }

    private static float[] GradientsOf(LidarModel model) =>
        VelodyneModel.For(model) is { } velodyne
            ? [.. velodyne.Channels.Take(velodyne.Lasers).Select(channel => (float)Math.Tan(channel.Elevation)).Order()]
            : [0];
}
