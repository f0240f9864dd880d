using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;

namespace Tiller.Sensors.Lidar;

/// <summary>Turns LiDAR packets into scans. If one input completes several, the newest is returned.</summary>
internal sealed class LidarStage(LidarSettings settings, LidarMount mount) : IStage<LidarPackets, Sweep>
{
    private const float MillimetresPerMetre = 1000;

    private readonly SectorCoverage planarCoverage = new();

    /// <summary>Null for a planar LiDAR, whose scan is one packet.</summary>
    private IScanAssembler? assembler = VelodyneModel.For(mount.Model) is { } model
        ? CreateAssembler(model, settings, mount)
        : null;
    private byte[] previousPacket = [];
    private long sequence;
    private long dropped;

    /// <summary>Damaged, foreign, repeated and overtaken packets.</summary>
    public long Dropped => dropped + (assembler?.Dropped ?? 0);

    public Sweep? Process(LidarPackets input)
    {
        Sweep? newest = null;
        foreach (var packet in input.Packets)
        {
            var sweep = assembler is null ? ReadPlanar(packet) : ReadVelodyne(packet, assembler);
            if (sweep is not null)
            {
                newest?.Dispose();
                newest = sweep;
            }
        }

        if (newest is not null)
        {
            sequence++;
            newest.Sequence = sequence;
        }

        return newest;
    }

    public void Resume(Sweep last) => sequence = last.Sequence;

    /// <summary>A spinning head's scan is cut behind the car, where the seam splits no obstacle that matters.</summary>
    private static IScanAssembler CreateAssembler(VelodyneModel model, LidarSettings settings, LidarMount mount) =>
        settings.InstantTurns ? new BurstAssembler(model) : new ScanAssembler(model, Math.PI - mount.Yaw);

    private Sweep? ReadVelodyne(Datagram packet, IScanAssembler current)
    {
        // Old firmware gives a wrong product byte. But if the timing agrees with the byte, the configured model is
        // wrong.
        var bytes = packet.Bytes;
        if (
            bytes.Length == VelodynePacket.Length
            && bytes[VelodynePacket.ProductOffset] != current.Model.Product
            && VelodyneDecoder.Identify(previousPacket, bytes) is { } actual
            && actual.Product == bytes[VelodynePacket.ProductOffset]
        )
        {
            dropped += current.Dropped;
            current = CreateAssembler(actual, settings, mount);
            assembler = current;
        }

        previousPacket = bytes;
        return current.Add(bytes, packet.ArrivalTime);
    }

    private Sweep? ReadPlanar(Datagram packet)
    {
        if (PlanarScan.Decode(packet.Bytes) is not { } scan)
        {
            dropped++;
            return null;
        }

        var ranges = scan.RangesMillimetres;
        var rayInterval = settings.InstantTurns ? 0 : scan.Duration / Math.Max(1, ranges.Length - 1);
        var sweep = new Sweep(ranges.Length) { CaptureTime = packet.ArrivalTime, ArrivalTime = packet.ArrivalTime };
        for (var ray = 0; ray < ranges.Length; ray++)
        {
            var bearing = scan.StartAngle + ray * scan.AngleStep;
            planarCoverage.Add(bearing / Math.Tau, Math.Abs(scan.AngleStep) / Math.Tau);
            if (ranges[ray] > 0)
            {
                var (sin, cos) = MathF.SinCos((float)bearing);
                var range = ranges[ray] / MillimetresPerMetre;
                var timeOffset = (float)((ray + 1 - ranges.Length) * rayInterval);
                sweep.Add(range * cos, range * sin, 0, 0, timeOffset);
            }
        }

        sweep.ScannedSectors = planarCoverage.Take();
        return sweep;
    }
}
