using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Tiller.Simulation.Sensing;

/// <summary>A Velodyne at 600 rpm in strongest-return mode. Each laser fires at its own time and azimuth.</summary>
internal sealed class VelodyneLidar : Lidar
{
    private const double TurnsPerSecond = 10;

    /// <summary>Metres. Nearer returns are dropped.</summary>
    private const double MinRange = 0.3;

    /// <summary>Metres, for every model.</summary>
    private const double MaxRange = 100;

    /// <summary>
    /// Packets leave once a tick. The head is this many packets ahead, so that it passes the rear, where scans are cut,
    /// just before a tick, and no scan is kept waiting.
    /// </summary>
    private const double PhaseLeadPackets = 1.5;

    /// <summary>The rear, in turns from straight ahead.</summary>
    private const double Rear = 0.5;

    private const byte GroundReflectivity = 12;
    private const byte ObstacleReflectivity = 60;

    private readonly VelodyneModel model;
    private readonly LaserGeometry[] beams;
    private readonly double packetDuration;
    private readonly double unitsPerMetre;

    public VelodyneLidar(VelodyneModel model, LidarMount mount, double sigma, RandomStream random)
        : base(mount, sigma, random)
    {
        this.model = model;
        unitsPerMetre = 1 / model.RangeUnit;
        packetDuration = model.BlockDuration * VelodynePacket.Blocks;
        beams = Array.ConvertAll(model.Channels, channel =>
        {
            var turn = -(channel.AzimuthOffset + channel.Delay * TurnsPerSecond * Math.Tau);
            var height = mount.Z + channel.VerticalOffset;
            var slope = Math.Tan(channel.Elevation);
            var secant = 1 / Math.Cos(channel.Elevation);
            var toGround = slope < 0 ? -height / slope : double.PositiveInfinity;
            var reach = Math.Min(toGround, MaxRange / secant);
            var meetsGround = toGround * secant < MaxRange;
            return new LaserGeometry(turn, Vec2.Toward(turn), height, slope, secant, reach, meetsGround);
        });
    }

    public bool InstantTurns { get; init; }

    /// <summary>Where a burst begins, in turns from straight ahead.</summary>
    public double BurstStart { get; init; }

    protected override Datagram[] Scan(long tick, World world)
    {
        var now = SimulatedClock.Seconds(tick);
        if (InstantTurns)
        {
            var ticksPerTurn = (int)Math.Round(1 / (TurnsPerSecond * Tick.Period));
            return tick % ticksPerTurn == 0 ? Burst(world, now) : [];
        }

        var first = (long)(SimulatedClock.Seconds(tick - 1) / packetDuration);
        var packets = new Datagram[(long)(now / packetDuration) - first];
        Look(world, Tick.Period + packetDuration, MaxRange);
        for (var i = 0; i < packets.Length; i++)
        {
            packets[i] = new(
                Math.Min(now, (first + i + 1) * packetDuration),
                Packet((first + i) * packetDuration, now)
            );
        }

        return packets;
    }

    /// <summary>A whole number of packets, once around.</summary>
    private Datagram[] Burst(World world, double now)
    {
        var count = (int)Math.Round(1 / (TurnsPerSecond * packetDuration));
        Look(world, Tick.Period, MaxRange);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => new Datagram(
                    now,
                    Packet(now, _ => 0, block => BurstStart + (i + (double)block / VelodynePacket.Blocks) / count)
                )),
        ];
    }

    private byte[] Packet(double start, double now)
    {
        double TimeOf(int block) => start + block * model.BlockDuration;

        return Packet(
            start,
            block => now - TimeOf(block),
            block => (TimeOf(block) + PhaseLeadPackets * packetDuration) * TurnsPerSecond + Rear
        );
    }

    private byte[] Packet(double start, Func<int, double> ageOf, Func<int, double> turnsOf)
    {
        var packet = new byte[VelodynePacket.Length];
        for (var block = 0; block < VelodynePacket.Blocks; block++)
        {
            FillBlock(
                packet.AsSpan(block * VelodynePacket.BlockLength, VelodynePacket.BlockLength),
                turnsOf(block),
                ageOf(block)
            );
        }

        var microseconds = (long)Math.Round((SimulatedClock.StartUtc.TimeOfDay.TotalSeconds + start) * 1e6);
        WriteUInt32LittleEndian(
            packet.AsSpan(VelodynePacket.TimeOffset),
            (uint)(microseconds % VelodynePacket.MicrosecondsPerHour)
        );
        packet[VelodynePacket.ReturnModeOffset] = VelodynePacket.StrongestReturn;
        packet[VelodynePacket.ProductOffset] = model.Product;
        return packet;
    }

    private void FillBlock(Span<byte> block, double turns, double age)
    {
        var azimuth = (int)((long)Math.Round(turns * VelodynePacket.AzimuthsPerTurn) % VelodynePacket.AzimuthsPerTurn);
        WriteUInt16LittleEndian(block, VelodynePacket.BlockFlag);
        WriteUInt16LittleEndian(block[VelodynePacket.AzimuthOffset..], (ushort)azimuth);
        if (Tracer is null)
        {
            CastBlock(block, azimuth, age);
        }
        else
        {
            TraceBlock(Tracer, block, azimuth, age);
        }
    }

    private void TraceBlock(BeamTracer tracer, Span<byte> block, int azimuth, double age)
    {
        Aim(tracer, age);
        var heading = Vec2.Toward(-azimuth * (Math.Tau / VelodynePacket.AzimuthsPerTurn));
        for (var channel = 0; channel < beams.Length; channel++)
        {
            ref readonly var beam = ref beams[channel];
            var level = heading * beam.Rotation.X + heading.Left * beam.Rotation.Y;
            var direction = new Vector3((float)level.X, (float)level.Y, (float)beam.Slope) / (float)beam.Secant;
            var echo = tracer.Trace(direction, channel % model.Lasers, beam.Height - Height, Caster, MaxRange);
            if (echo.Range is >= MinRange and <= MaxRange)
            {
                WriteChannel(block, channel, echo);
            }
        }
    }

    private void WriteChannel(Span<byte> block, int channel, Echo echo)
    {
        var slot = block[(VelodynePacket.ChannelsOffset + channel * VelodynePacket.ChannelLength)..];
        WriteUInt16LittleEndian(slot, Measure(echo.Range, unitsPerMetre));
        slot[2] = echo.Reflectivity;
    }

    private void CastBlock(Span<byte> block, int azimuth, double age)
    {
        // One pose serves the block: the car moves 2 mm in it at 20 m/s.
        var pose = PoseAt(age);
        var bearing = pose.Yaw - azimuth * (Math.Tau / VelodynePacket.AzimuthsPerTurn);
        var heading = Vec2.Toward(bearing);
        for (var channel = 0; channel < beams.Length; channel++)
        {
            ref readonly var beam = ref beams[channel];
            var distance = beam.Reach;
            if (Caster.AnythingToward(bearing + beam.Turn))
            {
                var direction = heading * beam.Rotation.X + heading.Left * beam.Rotation.Y;
                distance = Caster.Cast(
                    new(pose.Position, direction, beam.Height, beam.Slope, age),
                    bearing + beam.Turn,
                    beam.Reach
                );
            }

            var hitObstacle = distance < beam.Reach;
            if ((hitObstacle || beam.MeetsGround) && distance * beam.Secant >= MinRange)
            {
                var reflectivity = hitObstacle ? ObstacleReflectivity : GroundReflectivity;
                WriteChannel(block, channel, new(distance * beam.Secant, reflectivity));
            }
        }
    }

    /// <param name="Turn">Anticlockwise from the block's azimuth.</param>
    /// <param name="Rotation">The same, as a unit vector.</param>
    /// <param name="Secant">Range over distance along the ground.</param>
    /// <param name="Reach">The distance along the ground at which it meets the road or fades.</param>
    private readonly record struct LaserGeometry(
        double Turn,
        Vec2 Rotation,
        double Height,
        double Slope,
        double Secant,
        double Reach,
        bool MeetsGround
    );
}
