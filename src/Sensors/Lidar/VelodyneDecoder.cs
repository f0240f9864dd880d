using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using static Tiller.Protocols.VelodynePacket;

namespace Tiller.Sensors.Lidar;

/// <summary>Turns firings into points in the sensor's frame, by table look-ups and without allocating.</summary>
internal sealed class VelodyneDecoder(VelodyneModel model)
{
    /// <summary>6°. The table of directions extends this far past both ends, so an index never has to wrap.</summary>
    private const int TableMargin = 600;

    /// <summary>In firings. If the head has turned further between two packets, one was lost between them.</summary>
    private const int MaxStepsBetweenPackets = 2;

    /// <summary>The share by which the measured duration of a block may differ from a model's.</summary>
    private const double BlockDurationTolerance = 0.02;

    /// <summary>For each azimuth, in hundredths of a degree from minus <see cref="TableMargin"/>.</summary>
    private static readonly (float Sin, float Cos)[] Directions = CreateDirections();

    private readonly ChannelCalibration[] calibrations =
    [
        .. model.Channels.Select(channel => new ChannelCalibration(
            HorizontalScale: (float)(model.RangeUnit * Math.Cos(channel.Elevation)),
            VerticalScale: (float)(model.RangeUnit * Math.Sin(channel.Elevation)),
            VerticalOffset: (float)channel.VerticalOffset,
            TableOffset: (float)(TableMargin + 0.5 + channel.AzimuthOffset / Math.Tau * AzimuthsPerTurn),
            StepFraction: (float)(channel.Delay / model.BlockDuration),
            Delay: (float)channel.Delay
        )),
    ];

    public VelodyneModel Model => model;

    /// <summary>
    /// Identifies the model by the time between two successive packets, which works even if the product byte is wrong.
    /// </summary>
    /// <returns>Null if a packet is damaged, or one was lost between them.</returns>
    public static VelodyneModel? Identify(ReadOnlySpan<byte> packet, ReadOnlySpan<byte> next)
    {
        if (!Firings.TryRead(packet, out var first) || !Firings.TryRead(next, out var second))
        {
            return null;
        }

        var gap = Firings.ClockwiseAngle(first.AzimuthOf(first.Last), second.AzimuthOf(0));
        if (gap > MaxStepsBetweenPackets * first.MeanStep)
        {
            return null;
        }

        var packetDuration = ((double)Microseconds(next) - Microseconds(packet)) * SecondsPerMicrosecond;
        var blockDuration = packetDuration / first.Count;
        return VelodyneModel.All.FirstOrDefault(known =>
            Math.Abs(blockDuration / known.BlockDuration - 1) < BlockDurationTolerance
        );
    }

    /// <summary>
    /// Adds the points of one firing, which began at <paramref name="time"/>. An echo that both returns report is added
    /// once.
    /// </summary>
    public void Decode(in Firings firings, int firing, float time, Sweep into)
    {
        var block = firings.BlockOf(firing);
        var channels = ChannelsOf(firings.Packet, block);
        var azimuth = firings.AzimuthOf(firing);
        var step = (float)firings.StepOf(firing);
        AddEchoes(channels, [], azimuth, step, time, into);
        if (firings.IsDualReturn)
        {
            AddEchoes(ChannelsOf(firings.Packet, block + 1), channels, azimuth, step, time, into);
        }
    }

    private static ReadOnlySpan<byte> ChannelsOf(ReadOnlySpan<byte> packet, int block) =>
        packet.Slice(block * BlockLength + ChannelsOffset, Channels * ChannelLength);

    private static int RangeAt(ReadOnlySpan<byte> channels, int offset) =>
        channels[offset] | (channels[offset + 1] << 8);

    private static (float, float)[] CreateDirections()
    {
        var directions = new (float, float)[AzimuthsPerTurn + 2 * TableMargin];
        for (var i = 0; i < directions.Length; i++)
        {
            var (sin, cos) = Math.SinCos((i - TableMargin) * Math.Tau / AzimuthsPerTurn);
            directions[i] = ((float)sin, (float)cos);
        }

        return directions;
    }

    private void AddEchoes(
        ReadOnlySpan<byte> channels,
        ReadOnlySpan<byte> alreadyAdded,
        int azimuth,
        float step,
        float time,
        Sweep into
    )
    {
        // Locals, so that the loop does not load the fields again after each store.
        var table = calibrations;
        var directions = Directions;
        for (var channel = 0; channel < table.Length; channel++)
        {
            var offset = channel * ChannelLength;
            var range = RangeAt(channels, offset);
            if (range == 0 || (!alreadyAdded.IsEmpty && range == RangeAt(alreadyAdded, offset)))
            {
                continue;
            }

            ref readonly var laser = ref table[channel];
            var tableOffset = float.ConvertToIntegerNative<int>(laser.TableOffset + step * laser.StepFraction);
            var (sin, cos) = directions[azimuth + tableOffset];
            var horizontal = range * laser.HorizontalScale;
            var z = range * laser.VerticalScale + laser.VerticalOffset;

            // Azimuths run clockwise, so y is negated.
            into.Add(horizontal * cos, -horizontal * sin, z, channels[offset + ReflectivityOffset], time + laser.Delay);
        }
    }

    /// <param name="HorizontalScale">Metres of horizontal range for each unit of the packet's range.</param>
    /// <param name="VerticalScale">Metres of height for each unit.</param>
    /// <param name="VerticalOffset">The height of the laser above the sensor's origin, in metres.</param>
    /// <param name="TableOffset">The laser's azimuth offset, plus the table's margin, plus a half for rounding.</param>
    /// <param name="StepFraction">The share of the firing's rotation that is done when this laser fires.</param>
    /// <param name="Delay">The seconds from the start of the firing until this laser fires.</param>
    private readonly record struct ChannelCalibration(
        float HorizontalScale,
        float VerticalScale,
        float VerticalOffset,
        float TableOffset,
        float StepFraction,
        float Delay
    );
}
