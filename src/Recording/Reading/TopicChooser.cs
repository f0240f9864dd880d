using Tiller.Core;
using Tiller.Protocols.Ports;
using Tiller.Recording.Formats;

namespace Tiller.Recording.Reading;

/// <summary>
/// Picks one stream out of a recording. Two sensors' data run together would be nonsense, and a bag often holds the
/// same sweep twice.
/// </summary>
internal static class TopicChooser
{
    /// <summary>
    /// The entries of the topic that the user named, or else of the best one, with a word on those passed over.
    /// </summary>
    public static IEnumerable<Entry> One(ReadContext context, string? topic, CancellationToken stop = default)
    {
        var chosen = topic ?? (SensorAddress.IsLive(context.Name) ? "" : Best(context));
        var (others, found) = (new SortedSet<string>(StringComparer.Ordinal), false);
        foreach (var entry in RecordingReader.Read(context, stop).Where(entry => context.Wanted.HasFlag(KindOf(entry))))
        {
            if (entry.Topic.TrimStart('/') == chosen?.TrimStart('/'))
            {
                found = true;
                yield return entry;
            }
            else
            {
                (entry as CloudEntry)?.Sweep.Dispose();
                _ = others.Count < 20 && others.Add(entry.Topic);
            }
        }

        if (!found && others.Count > 0)
        {
            throw new BadInputException(
                context.Name,
                $"it has no topic {topic} of this kind, only {string.Join(", ", others)}"
            );
        }

        if (topic is null && others.Count > 0)
        {
            context.Warn($"used {chosen}; choose {string.Join(" or ", others)} with --topic");
        }
    }

    /// <summary>The first of some kinds of content that a file holds, or none.</summary>
    public static Content FirstHeld(string source, string? topic, params Content[] kinds) =>
        kinds.FirstOrDefault(kind =>
            RecordingReader
                .Read(new(source, _ => { }) { Wanted = kind })
                .Any(entry =>
                    KindOf(entry) == kind && (topic is null || entry.Topic.TrimStart('/') == topic.TrimStart('/'))
                )
        );

    private static Content KindOf(Entry entry) =>
        entry switch
        {
            FixEntry => Content.Fixes,
            ImuEntry => Content.Imu,
            OdometryEntry => Content.Odometry,
            _ => Content.Points,
        };

    /// <summary>The first topic, except that a 3D sensor near the start goes before a planar one.</summary>
    private static string? Best(ReadContext context)
    {
        string? first = null;
        foreach (
            var entry in RecordingReader
                .Read(new(context.Name, _ => { }) { Wanted = context.Wanted })
                .Where(entry => context.Wanted.HasFlag(KindOf(entry)))
                .Take(100)
        )
        {
            (entry as CloudEntry)?.Sweep.Dispose();
            first ??= entry.Topic;
            if (entry is not CloudEntry { Planar: true })
            {
                return entry.Topic;
            }
        }

        return first;
    }
}
