using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Core.Wire;
using Tiller.Simulation.Physics;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Tiller.Simulation.Sensing;

/// <summary>A Velodyne at 600 rpm in strongest-return mode. Each laser fires at its own time and azimuth.</summary>
internal sealed class VelodyneLidar : Lidar
{
    private const double TurnsPerSecond = 10;
    private const double MinRange = 0.3, MaxRange = 100;
    private const byte GroundReflectivity = 12, ObstacleReflectivity = 60;

    private readonly VelodyneModel model;
    private readonly Beam[] beams;
    private readonly double packetDuration;

    public VelodyneLidar(VelodyneModel model, LidarMount mount, double sigma, RandomStream random)
        : base(mount, sigma, random)
    {
        this.model = model;
        packetDuration = model.BlockDuration * VelodynePacket.Blocks;
        beams = Array.ConvertAll(model.Channels, channel =>
        {
            var turn = -(channel.AzimuthOffset + channel.Delay * TurnsPerSecond * Math.Tau);
            var (height, slope, secant) = (mount.Z + channel.VerticalOffset, Math.Tan(channel.Elevation), 1 / Math.Cos(channel.Elevation));
            var toGround = slope < 0 ? -height / slope : double.PositiveInfinity;
            return new Beam(turn, Vec2.Toward(turn), height, slope, secant, Math.Min(toGround, MaxRange / secant), toGround * secant < MaxRange);
        });
    }

    protected override Datagram[] Scan(long tick, World world)
    {
        var now = SimulatedClock.Seconds(tick);
        var first = (long)(SimulatedClock.Seconds(tick - 1) / packetDuration);
        var packets = new Datagram[(long)(now / packetDuration) - first];
        Look(world, Tick.Period + packetDuration, MaxRange);
        for (var i = 0; i < packets.Length; i++)
        {
            packets[i] = new(Math.Min(now, (first + i + 1) * packetDuration), Packet((first + i) * packetDuration, now));
        }

        return packets;
    }

    private byte[] Packet(double start, double now)
    {
        var packet = new byte[VelodynePacket.Length];
        for (var block = 0; block < VelodynePacket.Blocks; block++)
        {
            FillBlock(packet.AsSpan(block * VelodynePacket.BlockLength, VelodynePacket.BlockLength), start + block * model.BlockDuration, now);
        }

        var microseconds = (long)Math.Round((SimulatedClock.StartUtc.TimeOfDay.TotalSeconds + start) * 1e6);
        WriteUInt32LittleEndian(packet.AsSpan(VelodynePacket.TimeOffset), (uint)(microseconds % VelodynePacket.MicrosecondsPerHour));
        packet[VelodynePacket.ReturnModeOffset] = VelodynePacket.StrongestReturn;
        packet[VelodynePacket.ProductOffset] = model.Product;
        return packet;
    }

    private void FillBlock(Span<byte> block, double time, double now)
    {
        // Packets leave once a tick. The head passes the rear, where turns are cut, just before one, so that none is kept waiting.
        var turns = (time + 1.5 * packetDuration) * TurnsPerSecond + 0.5;
        var azimuth = (int)((long)Math.Round(turns * VelodynePacket.AzimuthsPerTurn) % VelodynePacket.AzimuthsPerTurn);
        WriteUInt16LittleEndian(block, VelodynePacket.BlockFlag);
        WriteUInt16LittleEndian(block[VelodynePacket.AzimuthOffset..], (ushort)azimuth);

        // One pose serves the block: the car moves 2 mm in it at 20 m/s.
        var age = now - time;
        var pose = PoseAt(age);
        var bearing = pose.Yaw - azimuth * (Math.Tau / VelodynePacket.AzimuthsPerTurn);
        var heading = Vec2.Toward(bearing);
        var unitsPerMetre = 1 / model.RangeUnit;
        for (var channel = 0; channel < beams.Length; channel++)
        {
            ref readonly var beam = ref beams[channel];
            var distance = beam.Reach;
            if (Caster.AnythingToward(bearing + beam.Turn))
            {
                var direction = heading * beam.Rotation.X + heading.Left * beam.Rotation.Y;
                distance = Caster.Cast(new(pose.Position, direction, beam.Height, beam.Slope, age), bearing + beam.Turn, beam.Reach);
            }

            var hitObstacle = distance < beam.Reach;
            if ((hitObstacle || beam.MeetsGround) && distance * beam.Secant >= MinRange)
            {
                var slot = block.Slice(VelodynePacket.ChannelsOffset + channel * VelodynePacket.ChannelLength, VelodynePacket.ChannelLength);
                WriteUInt16LittleEndian(slot, Measure(distance * beam.Secant, unitsPerMetre));
                slot[2] = hitObstacle ? ObstacleReflectivity : GroundReflectivity;
            }
        }
    }

    /// <param name="Turn">Anticlockwise from the block's azimuth.</param>
    /// <param name="Rotation">The same, as a unit vector.</param>
    /// <param name="Secant">Range over distance along the ground.</param>
    /// <param name="Reach">The distance along the ground at which it meets the road or fades.</param>
    private readonly record struct Beam(double Turn, Vec2 Rotation, double Height, double Slope, double Secant, double Reach, bool MeetsGround);
}
