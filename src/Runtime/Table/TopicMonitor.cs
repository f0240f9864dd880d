using System.Collections.Concurrent;
using Tiller.Core.Messages;

namespace Tiller.Runtime.Table;

/// <summary>
/// Notes the newest message of each topic as it passes, for health, the status and the dashboard. No stage reads it.
/// Any thread may.
/// </summary>
internal sealed class TopicMonitor
{
    /// <summary>
    /// A time that lies this many seconds ahead is from a node whose clock the gateway has yet to catch up with.
    /// </summary>
    private const double MaxLead = 1;

    private readonly ConcurrentDictionary<Topic, object> newest = new();
    private readonly ConcurrentDictionary<Topic, double> producedHere = new();
    private readonly ConcurrentDictionary<Topic, double> producedElsewhere = new();

    /// <summary>The last message that this node's subscribers were given.</summary>
    public T? Newest<T>(Topic<T> topic)
        where T : class => (T?)newest.GetValueOrDefault(topic);

    /// <summary>
    /// The capture time behind the last output of this node's own stage, which in a cluster may be unused.
    /// </summary>
    public double? ProducedHere(Topic topic) => producedHere.TryGetValue(topic, out var time) ? time : null;

    /// <summary>The time from which a topic's age counts; null before its first message.</summary>
    public double? CaptureTime(Topic topic) =>
        topic.Limits?.CaptureTime is { } special ? special(this) : NewestCaptureTime(topic);

    /// <summary>The latest capture time that any node is known to have produced on any of these topics.</summary>
    public double? NewestCaptureTime(params ReadOnlySpan<Topic> topics)
    {
        const double None = double.NegativeInfinity;
        var latest = None;
        foreach (var topic in topics)
        {
            var delivered = (newest.GetValueOrDefault(topic) as IStamped)?.CaptureTime ?? None;
            var produced = Math.Max(
                producedHere.GetValueOrDefault(topic, None),
                producedElsewhere.GetValueOrDefault(topic, None)
            );
            latest = Math.Max(latest, Math.Max(delivered, produced));
        }

        return latest == None ? null : latest;
    }

    public void NoteDelivered(Topic topic, object message) => newest[topic] = message;

    public void NoteProduced(Topic topic, double captureTime) => producedHere[topic] = captureTime;

    /// <summary>Takes another node's report. The newest of any node counts, unless the clock has begun again.</summary>
    public void NoteReported(Topic topic, double captureTime, double now)
    {
        double Credible(double time) => time > now + MaxLead ? double.NegativeInfinity : time;

        var known = producedElsewhere.GetValueOrDefault(topic, double.NegativeInfinity);
        producedElsewhere[topic] = Math.Max(Credible(known), Credible(captureTime));
    }
}
