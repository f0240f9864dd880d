namespace Tiller.Runtime.Table;

/// <summary>A stream of messages of one type: a row of the table, and a junction in the graph.</summary>
internal abstract class Topic(string name, Type messageType)
{
    public string Name => name;

    public Type MessageType => messageType;

    /// <summary>Its name and version on the wire and in recordings. Null if it never leaves the process.</summary>
    public string? Contract { get; init; }

    /// <summary>Set if health, the status and the dashboard are to watch its age.</summary>
    public AgeLimits? Limits { get; init; }

    /// <summary>
    /// A recording holds each message that a stage gives here. Inputs from outside are always recorded.
    /// </summary>
    public bool IsRecorded { get; init; }

    /// <summary>The message without what only its own stage reads.</summary>
    public abstract object ForOtherProcesses(object message);

    public override string ToString() => name;
}

/// <summary>A topic, with the ways in which a stage can subscribe to it.</summary>
internal sealed class Topic<T>(string name) : Topic(name, typeof(T))
    where T : class
{
    /// <summary>Removes what other processes have no use for.</summary>
    public Func<T, T> Trim { get; init; } = message => message;

    /// <summary>Runs the stage on the newest message. Those that came while it was busy are skipped.</summary>
    public Subscription OnNewest() => new(this, Trigger.Newest);

    /// <summary>Runs the stage once for each message, in order.</summary>
    public Subscription OnEach() => new(this, Trigger.Each);

    /// <summary>Runs the stage whenever the topic's own stage has run, even if that gave nothing.</summary>
    public Subscription OnEveryCycle() => new(this, Trigger.EveryCycle);

    /// <summary>Keeps the newest message for when something else runs the stage.</summary>
    public Subscription Latest() => new(this, Trigger.None);

    /// <summary>Keeps all messages since the stage last ran.</summary>
    public Subscription Batched() => new(this, Trigger.None) { IsBatched = true };

    /// <summary>Keeps a summary of all messages so far. The state must be immutable.</summary>
    public Subscription Folded<TState>(TState seed, Func<TState, T, TState> fold)
        where TState : class =>
        new(this, Trigger.None) { Seed = seed, Fold = (state, message) => fold((TState)state!, (T)message) };

    public override object ForOtherProcesses(object message) => Trim((T)message);
}
