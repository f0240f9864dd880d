using Tiller.Core;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Sensors.Lidar;

namespace Tiller.Recording.Formats;

/// <summary>Decodes the Velodyne packets among one topic's entries into clouds; other entries pass through.</summary>
/// <param name="forced">
/// The model that the user named. Without it the packets' timing decides, and failing that their product byte.
/// </param>
internal sealed class VelodyneStream(ReadContext context, LidarModel? forced = null)
{
    private const int MaxPacketsToIdentify = 64;

    /// <summary>A cloud for each turn, cut behind the sensor. The first and the last are usually partial.</summary>
    public IEnumerable<Entry> Turns(IEnumerable<Entry> entries)
    {
        ScanAssembler? assembler = null;
        var topic = "";
        foreach (var (entry, model) in WithModel(entries))
        {
            if (entry is not PacketEntry packet)
            {
                yield return entry;
                continue;
            }

            assembler ??= new(model!, Math.PI);
            if (assembler.Add(packet.Bytes, packet.Time) is { } turn)
            {
                topic = packet.Topic;
                yield return new CloudEntry(topic, turn.CaptureTime, turn);
            }
        }

        if (assembler?.Flush() is { } rest)
        {
            yield return new CloudEntry(topic, rest.CaptureTime, rest);
        }

        WarnOf(assembler?.Dropped ?? 0, "damaged, repeated or out of order");
    }

    /// <summary>A cloud for each packet, so that no point is lost to a turn that is broken off.</summary>
    public IEnumerable<Entry> Packets(IEnumerable<Entry> entries)
    {
        VelodyneDecoder? decoder = null;
        var damaged = 0;
        foreach (var (entry, model) in WithModel(entries))
        {
            if (entry is not PacketEntry packet)
            {
                yield return entry;
                continue;
            }

            decoder ??= new(model!);
            if (Decode(decoder, packet.Bytes) is { } points)
            {
                yield return new CloudEntry(packet.Topic, packet.Time, points);
            }
            else
            {
                damaged++;
            }
        }

        WarnOf(damaged, "damaged");
    }

    private static Sweep? Decode(VelodyneDecoder decoder, byte[] packet)
    {
        if (!Firings.TryRead(packet, out var firings))
        {
            return null;
        }

        var points = new Sweep(VelodynePacket.Blocks * VelodynePacket.Channels);
        for (var firing = 0; firing < firings.Count; firing++)
        {
            decoder.Decode(firings, firing, 0, points);
        }

        return points;
    }

    private void WarnOf(long dropped, string why)
    {
        if (dropped > 0)
        {
            context.Warn($"{dropped} LiDAR packets were {why}, and were left out");
        }
    }

    /// <summary>Holds the first packets back until the model is known.</summary>
    private IEnumerable<(Entry, VelodyneModel?)> WithModel(IEnumerable<Entry> entries)
    {
        var model = forced is { } named ? VelodyneModel.For(named) : null;
        var held = new List<PacketEntry>();
        foreach (var entry in entries)
        {
            if (model is not null || entry is not PacketEntry packet)
            {
                yield return (entry, model);
                continue;
            }

            model = held.Count > 0 ? VelodyneDecoder.Identify(held[^1].Bytes, packet.Bytes) : null;
            held.Add(packet);
            if (model is null && held.Count == MaxPacketsToIdentify)
            {
                model = ByProductByte(packet);
            }

            if (model is not null)
            {
                foreach (var early in held)
                {
                    yield return (early, model);
                }

                held.Clear();
            }
        }

        // The recording ended before the timing could tell.
        foreach (var early in held)
        {
            yield return (early, ByProductByte(held[^1]));
        }
    }

    private VelodyneModel ByProductByte(PacketEntry packet) =>
        VelodyneModel.All.FirstOrDefault(model => model.Product == packet.Bytes[^1])
        ?? throw new BadInputException(
            context.Name,
            $"neither the timing nor the product byte 0x{packet.Bytes[^1]:X2} tells which LiDAR this is. "
                + "Name it with --model"
        );
}
