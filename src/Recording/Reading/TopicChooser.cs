using Tiller.Core;
using Tiller.Protocols.Ports;
using Tiller.Recording.Formats;

namespace Tiller.Recording.Reading;

/// <summary>
/// Picks one stream out of a recording. The data of two sensors must not be mixed, and a bag often holds the same scan
/// twice.
/// </summary>
internal static class TopicChooser
{
    /// <summary>Keeps the message about the other topics short.</summary>
    private const int MaxTopicsListed = 20;

    /// <summary>How many entries at the start are searched for a 3D sensor.</summary>
    private const int EntriesToSearch = 100;

    /// <summary>
    /// The entries of the topic that the user named, or else of the best one, with a warning that lists the others.
    /// </summary>
    public static IEnumerable<Entry> One(ReadContext context, string? topic, CancellationToken stop = default) =>
        One(context, topic, "--topic", stop);

    /// <summary>The same, for a topic that another option chooses.</summary>
    public static IEnumerable<Entry> One(ReadContext context, string? topic, string option, CancellationToken stop)
    {
        var chosen = topic ?? (SensorAddress.IsLive(context.Name) ? "" : Best(context));
        var others = new SortedSet<string>(StringComparer.Ordinal);
        var found = false;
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
                if (others.Count < MaxTopicsListed)
                {
                    others.Add(entry.Topic);
                }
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
            context.Warn($"used {chosen}; choose {string.Join(" or ", others)} with {option}");
        }
    }

    /// <summary>The first of some kinds of content that a file holds, or null.</summary>
    public static Content? FirstHeld(string source, string? topic, params Content[] kinds)
    {
        bool IsOnTopic(Entry entry) => topic is null || entry.Topic.TrimStart('/') == topic.TrimStart('/');

        foreach (var kind in kinds)
        {
            if (ReadWithoutWarnings(source, kind).Any(IsOnTopic))
            {
                return kind;
            }
        }

        return null;
    }

    private static IEnumerable<Entry> ReadWithoutWarnings(string source, Content wanted) =>
        RecordingReader.Read(new(source, _ => { }) { Wanted = wanted }).Where(entry => wanted.HasFlag(KindOf(entry)));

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
        foreach (var entry in ReadWithoutWarnings(context.Name, context.Wanted).Take(EntriesToSearch))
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
