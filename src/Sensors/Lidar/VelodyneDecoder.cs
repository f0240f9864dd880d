using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using static Tiller.Protocols.VelodynePacket;

namespace Tiller.Sensors.Lidar;

/// <summary>Turns firings into points in the sensor's frame, by table look-ups and without allocating.</summary>
internal sealed class VelodyneDecoder(VelodyneModel model)
{
    /// <summary>
    /// The table overlaps itself by this much at each end, so that a laser's offset never has to be wrapped.
    /// </summary>
    private const int Margin = 600;

    private static readonly (float Sin, float Cos)[] Directions = MakeDirections();

    private readonly Beam[] beams =
    [
        .. model.Channels.Select(channel => new Beam(
            (float)(model.RangeUnit * Math.Cos(channel.Elevation)),
            (float)(model.RangeUnit * Math.Sin(channel.Elevation)),
            (float)channel.VerticalOffset,
            (float)(Margin + 0.5 + channel.AzimuthOffset / Math.Tau * AzimuthsPerTurn),
            (float)(channel.Delay / model.BlockDuration),
            (float)channel.Delay
        )),
    ];

    public VelodyneModel Model => model;

    /// <summary>
    /// Tells the model by the time between two successive packets, which is right even where the product byte is wrong.
    /// </summary>
    /// <returns>Null if a packet is damaged, or one was lost between them.</returns>
    public static VelodyneModel? Identify(ReadOnlySpan<byte> packet, ReadOnlySpan<byte> next)
    {
        if (
            !Firings.TryRead(packet, out var first)
            || !Firings.TryRead(next, out var second)
            || Firings.Clockwise(first.AzimuthOf(first.Last), second.AzimuthOf(0)) > 2 * first.MeanStep
        )
        {
            return null;
        }

        var blockDuration =
            ((double)Microseconds(next) - Microseconds(packet)) * 1e-6 / (first.Dual ? Blocks / 2 : Blocks);
        return VelodyneModel.All.FirstOrDefault(known => Math.Abs(blockDuration / known.BlockDuration - 1) < 0.02);
    }

    /// <summary>
    /// Adds the points of one firing, which began at <paramref name="time"/>. An echo that both returns report is added
    /// once.
    /// </summary>
    public void Decode(in Firings firings, int firing, float time, Sweep into)
    {
        var block = firings.Dual ? 2 * firing : firing;
        var channels = ChannelsOf(firings.Packet, block);
        var (azimuth, step) = (firings.AzimuthOf(firing), (float)firings.StepOf(firing));
        AddEchoes(channels, [], azimuth, step, time, into);
        if (firings.Dual)
        {
            AddEchoes(ChannelsOf(firings.Packet, block + 1), channels, azimuth, step, time, into);
        }
    }

    private static ReadOnlySpan<byte> ChannelsOf(ReadOnlySpan<byte> packet, int block) =>
        packet.Slice(block * BlockLength + ChannelsOffset, Channels * ChannelLength);

    private static int RangeAt(ReadOnlySpan<byte> channels, int at) => channels[at] | channels[at + 1] << 8;

    private static (float, float)[] MakeDirections()
    {
        var directions = new (float, float)[AzimuthsPerTurn + 2 * Margin];
        for (var i = 0; i < directions.Length; i++)
        {
            var (sin, cos) = Math.SinCos((i - Margin) * Math.Tau / AzimuthsPerTurn);
            directions[i] = ((float)sin, (float)cos);
        }

        return directions;
    }

    private void AddEchoes(
        ReadOnlySpan<byte> channels,
        ReadOnlySpan<byte> added,
        int azimuth,
        float step,
        float time,
        Sweep into
    )
    {
        var (table, directions) = (beams, Directions);
        for (int channel = 0, at = 0; channel < table.Length; channel++, at += ChannelLength)
        {
            var range = RangeAt(channels, at);
            if (range == 0 || (!added.IsEmpty && range == RangeAt(added, at)))
            {
                continue;
            }

            ref readonly var beam = ref table[channel];
            var (sin, cos) = directions[
                azimuth + float.ConvertToIntegerNative<int>(beam.TableOffset + step * beam.StepFraction)
            ];
            var level = range * beam.Level;
            into.Add(level * cos, -level * sin, range * beam.Rise + beam.Height, channels[at + 2], time + beam.Delay);
        }
    }

    /// <summary>A channel's constants. Level and rise are metres for each unit of range.</summary>
    private readonly record struct Beam(
        float Level,
        float Rise,
        float Height,
        float TableOffset,
        float StepFraction,
        float Delay
    );
}
