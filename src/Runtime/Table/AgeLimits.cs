namespace Tiller.Runtime.Table;

/// <summary>How old a topic's data may be, counted from its capture.</summary>
/// <param name="Channel">The name that the operator reads.</param>
/// <param name="Rate">Messages a second when all is well.</param>
internal sealed record AgeLimits(string Channel, double Rate)
{
    /// <summary>The age in seconds at which the car slows down.</summary>
    public double LateAfter { get; init; } = double.PositiveInfinity;

    /// <summary>The age in seconds at which the car stops in its lane.</summary>
    public double LostAfter { get; init; } = double.PositiveInfinity;

    /// <summary>For a topic whose age is not simply that of its newest message on any node.</summary>
    public Func<TopicMonitor, double?>? CaptureTime { get; init; }
}
