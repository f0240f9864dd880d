using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;

namespace Tiller.Sensors.Lidar;

/// <summary>Packets in, the newest complete turn out.</summary>
internal sealed class LidarStage(LidarSettings settings, LidarMount mount) : IStage<LidarPackets, Sweep>
{
    private readonly SectorCoverage planarCoverage = new();
    private ScanAssembler? turns = VelodyneModel.For(mount.Model) is { } model
        ? Assembler(model, settings, mount)
        : null;
    private byte[] previous = [];
    private long sequence,
        dropped;

    /// <summary>Damaged, foreign, repeated and overtaken packets.</summary>
    public long Dropped => dropped + (turns?.Dropped ?? 0);

    public Sweep? Process(LidarPackets input)
    {
        Sweep? newest = null;
        foreach (var packet in input.Packets)
        {
            if ((turns is null ? ReadPlanar(packet) : ReadVelodyne(packet, turns)) is { } sweep)
            {
                newest?.Dispose();
                newest = sweep;
            }
        }

        newest?.Sequence = ++sequence;
        return newest;
    }

    public void Resume(Sweep last) => sequence = last.Sequence;

    /// <summary>
    /// The seam of a turn goes behind the car, where it splits nothing that matters. A burst ends where its sender ends
    /// it.
    /// </summary>
    private static ScanAssembler Assembler(VelodyneModel model, LidarSettings settings, LidarMount mount) =>
        new(model, settings.InstantTurns ? 0 : Math.PI - mount.Yaw, settings.InstantTurns);

    private Sweep? ReadVelodyne(Datagram packet, ScanAssembler assembler)
    {
        // The product byte alone is not to be trusted, but when the timing agrees with it the configuration is wrong.
        var bytes = packet.Bytes;
        if (
            bytes.Length == VelodynePacket.Length
            && bytes[VelodynePacket.ProductOffset] != assembler.Model.Product
            && VelodyneDecoder.Identify(previous, bytes) is { } actual
            && actual.Product == bytes[VelodynePacket.ProductOffset]
        )
        {
            dropped += assembler.Dropped;
            turns = assembler = Assembler(actual, settings, mount);
        }

        previous = bytes;
        return assembler.Add(bytes, packet.ArrivalTime);
    }

    private Sweep? ReadPlanar(Datagram packet)
    {
        if (PlanarScan.Decode(packet.Bytes) is not { } scan)
        {
            dropped++;
            return null;
        }

        var ranges = scan.RangesMillimetres;
        var interval = settings.InstantTurns ? 0 : scan.Duration / Math.Max(1, ranges.Length - 1);
        var sweep = new Sweep(ranges.Length) { CaptureTime = packet.ArrivalTime, ArrivalTime = packet.ArrivalTime };
        for (var ray = 0; ray < ranges.Length; ray++)
        {
            var bearing = scan.StartAngle + ray * scan.AngleStep;
            planarCoverage.Add(bearing / Math.Tau, Math.Abs(scan.AngleStep) / Math.Tau);
            if (ranges[ray] > 0)
            {
                var (sin, cos) = MathF.SinCos((float)bearing);
                var range = ranges[ray] / 1000f;
                sweep.Add(range * cos, range * sin, 0, 0, (float)((ray + 1 - ranges.Length) * interval));
            }
        }

        sweep.ScannedSectors = planarCoverage.Take();
        return sweep;
    }
}
