using Tiller.Core.Vehicles;

namespace Tiller.Perception.Visibility;

/// <summary>
/// Where a LiDAR's beams point. A sweep holds only returns, yet a beam that returns nothing also tells something.
/// </summary>
internal sealed class BeamTable
{
    private const int LookupSize = 2048;

    /// <summary>The lookup covers gradients from minus to plus this.</summary>
    private const float Steepest = 0.7f;

    private readonly byte[] nearestBeam = new byte[LookupSize];

    public BeamTable(LidarModel model)
    {
        IsPlanar = model == LidarModel.Planar;
        Gradients = VelodyneModel.For(model) is { } velodyne
            ? [.. velodyne.Channels.Take(velodyne.Lasers).Select(channel => (float)Math.Tan(channel.Elevation)).Order()]
            : [0];
        for (int i = 0, beam = 0; i < LookupSize; i++)
        {
            var gradient = ((i + 0.5f) / LookupSize * 2 - 1) * Steepest;
            beam += beam + 1 < Gradients.Length && gradient > (Gradients[beam] + Gradients[beam + 1]) / 2 ? 1 : 0;
            nearestBeam[i] = (byte)beam;
        }
    }

    public bool IsPlanar { get; }

    /// <summary>The rise of each beam in a metre, lowest first.</summary>
    public float[] Gradients { get; }

    /// <summary>How far a beam that returns nothing has gone, in metres.</summary>
    public float Range => IsPlanar ? 10 : 100;

    /// <summary>The sixty-fourths of a turn that the sensor can scan, as in a sweep.</summary>
    public ulong Sectors => IsPlanar ? ~(0xFFFFUL << 24) : ulong.MaxValue;

    public int Nearest(float gradient) =>
        nearestBeam[
            Math.Clamp(
                float.ConvertToIntegerNative<int>((gradient + Steepest) * (LookupSize / 2 / Steepest)),
                0,
                LookupSize - 1
            )
        ];
}
