using Tiller.Core.Timing;

namespace Tiller.Runtime.Table;

/// <summary>What has reached one stage along its edges. Only that stage's operator in the graph touches it.</summary>
internal sealed class StageInputs(IEnumerable<Subscription> subscriptions, IClock clock)
{
    /// <summary>
    /// Messages that may wait on one edge: about five seconds of a sensor. Then the oldest are dropped.
    /// </summary>
    private const int MaxQueued = 256;

    private readonly Dictionary<Topic, Edge> edges = subscriptions.ToDictionary(
        each => each.Topic,
        each => new Edge(each)
    );
    private long arrivals;

    /// <summary>The number of the newest arrival that asked for a run.</summary>
    private long triggerArrival;

    public double Now => clock.Now;

    public bool IsTriggered { get; private set; }

    /// <summary>
    /// The newest message, or for <see cref="Trigger.Each"/> the one whose turn it is. Null before the first.
    /// </summary>
    public T? Latest<T>(Topic<T> topic)
        where T : class => (T?)EdgeOf(topic).Kept;

    /// <summary>The same for a stage's only trigger, which always has a message.</summary>
    public T Current<T>(Topic<T> topic)
        where T : class => Latest(topic) ?? throw new InvalidOperationException($"{topic} has no message yet.");

    public TState Folded<TState>(Topic topic) => (TState)EdgeOf(topic).Kept!;

    /// <summary>Removes and returns the batched messages that arrived before the trigger of this run.</summary>
    public List<T> TakeBatch<T>(Topic<T> topic)
        where T : class
    {
        var queue = EdgeOf(topic).Queue;
        List<T> batch = [];
        while (queue.TryPeek(out var next) && next.Arrival < triggerArrival)
        {
            batch.Add((T)queue.Dequeue().Message);
        }

        return batch;
    }

    /// <param name="topic">One that the stage subscribes to.</param>
    /// <param name="message">Null if the topic's stage ran and gave nothing.</param>
    public void Add(Topic topic, object? message)
    {
        var edge = EdgeOf(topic);
        var trigger = edge.Subscription.Trigger;
        arrivals++;
        if (message is not null)
        {
            edge.Add(message, arrivals);
        }

        if (trigger == Trigger.EveryCycle || (trigger != Trigger.None && message is not null))
        {
            IsTriggered = true;
            triggerArrival = arrivals;
        }
    }

    /// <summary>Uses up the trigger. It stays set while more messages wait their turn.</summary>
    public void BeginRun()
    {
        IsTriggered = false;
        foreach (var edge in edges.Values)
        {
            if (edge.Subscription.Trigger == Trigger.Each && edge.Queue.TryDequeue(out var next))
            {
                edge.Kept = next.Message;
                IsTriggered |= edge.Queue.Count > 0;
            }
        }
    }

    private Edge EdgeOf(Topic topic) =>
        edges.GetValueOrDefault(topic)
        ?? throw new InvalidOperationException($"{topic} is not among the stage's inputs.");

    private sealed class Edge(Subscription subscription)
    {
        public Subscription Subscription => subscription;

        public object? Kept { get; set; } = subscription.Seed;

        public Queue<(object Message, long Arrival)> Queue { get; } = new();

        public void Add(object message, long arrival)
        {
            if (!subscription.IsBatched && subscription.Trigger != Trigger.Each)
            {
                Kept = subscription.Fold(Kept, message);
                return;
            }

            if (Queue.Count == MaxQueued)
            {
                Queue.Dequeue();
            }

            Queue.Enqueue((message, arrival));
        }
    }
}
