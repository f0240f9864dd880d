using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Sensors.Lidar;

/// <summary>Assembles Velodyne packets into scans.</summary>
internal interface IScanAssembler
{
    VelodyneModel Model { get; }

    /// <summary>Damaged, foreign, duplicate and out-of-order packets.</summary>
    long Dropped { get; }

    /// <returns>The scan that this packet completes, if any. The caller disposes of it.</returns>
    Sweep? Add(ReadOnlySpan<byte> packet, double arrival);
}
