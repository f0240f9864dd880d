using System.Numerics;

namespace Tiller.Perception.Visibility;

/// <summary>
/// Decides whether the LiDAR sees enough of the road ahead to drive. One lost packet does not make it blind, but a gap
/// straight ahead in two consecutive scans does.
/// </summary>
/// <param name="mountYaw">The sensor's yaw on the vehicle, in radians.</param>
internal sealed class ForwardViewMonitor(double mountYaw)
{
    /// <summary>The eight sectors within 22.5° of the vehicle's heading.</summary>
    private const ulong SectorsAhead = 0xF00000000000000F;

    /// <summary>The two sectors that meet on the vehicle's heading.</summary>
    private const ulong SectorsStraightAhead = 0x8000000000000001;

    private readonly int mountYawInSectors = (int)Math.Round(mountYaw / Math.Tau * RangeImage.Sectors);
    private ulong previouslySeen;

    public bool IsBlind { get; private set; }

    public void Update(RangeImage image)
    {
        var seen = BitOperations.RotateLeft(image.SeenSectors, mountYawInSectors);
        var halfIsMissing = BitOperations.PopCount(seen & SectorsAhead) <= BitOperations.PopCount(SectorsAhead) / 2;
        var missedTwice = ~(seen | previouslySeen);
        IsBlind = halfIsMissing || (missedTwice & SectorsStraightAhead) != 0;
        previouslySeen = seen;
    }
}
