using System.Text;
using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Tiller.Runtime;

/// <summary>
/// Sensor data of a car that rolls along a straight road toward a pillar, while a pedestrian walks beside the road.
/// It only has to make each stage's code run, so it takes no notice of commands.
/// </summary>
internal sealed class WarmUpScene(LidarMount mount)
{
    private const double Speed = 1;
    private const int TicksPerScan = 5;
    private const double ObstacleHeight = 1.7;
    private const double MaxRange = 60;
    private const int PlanarRays = 1440;
    private const double MillimetresPerMetre = 1000;

    /// <summary>On the central meridian of UTM zone 52, where the grid's east is true east.</summary>
    public static MapFrame Frame { get; } = new(32652, new(500_000, 4_000_000));

    public static Course Course { get; } =
        new()
        {
            SpeedLimit = 5,
            Route = new(
                [.. Enumerable.Range(0, 81).Select(i => new Vec2(0.5 * i, 0))],
                [.. Enumerable.Repeat(5.0, 81)],
                [.. Enumerable.Repeat(2.5, 81)],
                closed: false
            ),
        };

    public IEnumerable<IInput> InputsAt(int tick)
    {
        var time = tick * Tick.Period;
        yield return new WheelSample(time, tick, Speed, Steer: 0, Gear.Drive);
        yield return new ImuSample(time, tick, Roll: 0, Pitch: 0, TrueYaw: 0, YawRate: 0);
        var scans = tick % TicksPerScan == 0;
        if (scans)
        {
            yield return new GpsBytes(new(time, Fix(time)));
        }

        yield return new Tick(time);
        if (scans)
        {
            var scan = VelodyneModel.For(mount.Model) is { } velodyne
                ? VelodyneTurn(velodyne, time)
                : [PlanarTurn(time)];
            yield return new LidarPackets([.. scan.Select(bytes => new Datagram(time, bytes))]);
        }
    }

    private static byte[] Fix(double time)
    {
        var (latitude, longitude) = Frame.ToGeodetic(new(Speed * time, 0));
        var rtkFixed = FormattableString.Invariant(
            $"GPGGA,1200{time:00.00},{Nmea.Position(latitude, longitude)},4,14,0.8,12.0,M,23.0,M,,"
        );
        return Encoding.ASCII.GetBytes(Nmea.Sentence(rtkFixed));
    }

    private static double DistanceToCircle(Vec2 centre, double radius, Vec2 direction)
    {
        var local = centre.Along(direction);
        var isHit = local.X > radius && Math.Abs(local.Y) < radius;
        return isHit ? local.X - Math.Sqrt(radius * radius - local.Y * local.Y) : double.PositiveInfinity;
    }

    /// <returns>Zero for no return.</returns>
    private double Range(double time, double bearing, double elevation)
    {
        var sensor = new Vec2(Speed * time + mount.X, mount.Y);
        var direction = Vec2.Toward(mount.Yaw + bearing);
        var toPillar = DistanceToCircle(new Vec2(9, 0) - sensor, radius: 0.6, direction);
        var toPedestrian = DistanceToCircle(new Vec2(5 + 1.5 * time, -2) - sensor, radius: 0.3, direction);
        var toObstacle = Math.Min(toPillar, toPedestrian);
        var toGround = elevation < 0 ? -mount.Z / Math.Tan(elevation) : double.PositiveInfinity;
        var passesOver = mount.Z + toObstacle * Math.Tan(elevation) > ObstacleHeight;
        var range = (passesOver ? toGround : Math.Min(toObstacle, toGround)) / Math.Cos(elevation);
        return range < MaxRange ? range : 0;
    }

    private byte[] PlanarTurn(double time)
    {
        const double Step = Math.Tau / PlanarRays;
        var ranges = Enumerable.Range(0, PlanarRays).Select(ray => Range(time, ray * Step - Math.PI, elevation: 0));
        return new PlanarScan(
            -Math.PI,
            Step,
            Duration: 0,
            [.. ranges.Select(range => (ushort)(range * MillimetresPerMetre))]
        ).Encode();
    }

    private IEnumerable<byte[]> VelodyneTurn(VelodyneModel model, double time)
    {
        var packetDuration = model.BlockDuration * VelodynePacket.Blocks;
        var packets = (int)Math.Round(TicksPerScan * Tick.Period / packetDuration);
        for (var index = 0; index < packets; index++)
        {
            var packet = new byte[VelodynePacket.Length];
            for (var block = 0; block < VelodynePacket.Blocks; block++)
            {
                var turns = (index + (double)block / VelodynePacket.Blocks) / packets;
                FillBlock(packet.AsSpan(block * VelodynePacket.BlockLength), model, time, turns);
            }

            WriteUInt32LittleEndian(
                packet.AsSpan(VelodynePacket.TimeOffset),
                (uint)((time + index * packetDuration) * 1e6)
            );
            packet[VelodynePacket.ReturnModeOffset] = VelodynePacket.StrongestReturn;
            packet[VelodynePacket.ProductOffset] = model.Product;
            yield return packet;
        }
    }

    private void FillBlock(Span<byte> block, VelodyneModel model, double time, double turns)
    {
        WriteUInt16LittleEndian(block, VelodynePacket.BlockFlag);
        WriteUInt16LittleEndian(
            block[VelodynePacket.AzimuthOffset..],
            (ushort)(turns * VelodynePacket.AzimuthsPerTurn)
        );
        foreach (var (index, channel) in model.Channels.Index())
        {
            var range = Range(time, -turns * Math.Tau - channel.AzimuthOffset, channel.Elevation);
            WriteUInt16LittleEndian(
                block[(VelodynePacket.ChannelsOffset + index * VelodynePacket.ChannelLength)..],
                (ushort)(range / model.RangeUnit)
            );
        }
    }
}
