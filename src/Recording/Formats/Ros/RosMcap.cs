using Tiller.Recording.Formats.Mcap;

namespace Tiller.Recording.Formats.Ros;

/// <summary>The ROS 1 or ROS 2 sensor messages in an MCAP file.</summary>
internal static class RosMcap
{
    public static IEnumerable<Entry> Read(Stream stream, ReadContext context) => Read(stream, context, context);

    /// <param name="file">Names this file.</param>
    /// <param name="recording">Stands for the whole recording, of which the file may be one part.</param>
    public static IEnumerable<Entry> Read(Stream stream, ReadContext file, ReadContext recording)
    {
        using var damage = new DamageCounter(file);
        var decoder = new RosDecoder(recording, damage);
        var topics = new Dictionary<ushort, RosTopic?>();
        foreach (var record in McapReader.Read(stream, file, damage))
        {
            if (record is McapChannel channel)
            {
                topics[channel.Id] = RosTopic.Of(
                    channel.Topic,
                    channel.Schema?.Name ?? "",
                    channel.MessageEncoding,
                    recording.Wanted
                );
            }
            else if (record is McapMessage message && topics[message.Channel.Id] is { } topic)
            {
                var time = RosDecoder.Seconds(message.LogTime);
                foreach (var entry in decoder.Decode(topic, time, message.Data.Span, ("byte", message.Offset)))
                {
                    yield return entry;
                }
            }
        }
    }
}
