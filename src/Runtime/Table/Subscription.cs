namespace Tiller.Runtime.Table;

/// <summary>When a topic's messages make a stage run.</summary>
internal enum Trigger
{
    None,
    Newest,
    Each,
    EveryCycle,
}

/// <summary>One input of a stage: an edge of the graph. <see cref="Topic{T}"/> makes each kind.</summary>
internal sealed record Subscription(Topic Topic, Trigger Trigger)
{
    public bool IsBatched { get; init; }

    /// <summary>What is kept before the first message.</summary>
    public object? Seed { get; init; }

    /// <summary>From what is kept and a new message to what is kept next.</summary>
    public Func<object?, object, object> Fold { get; init; } = (_, message) => message;
}
