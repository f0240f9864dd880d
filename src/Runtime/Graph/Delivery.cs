using Tiller.Runtime.Table;

namespace Tiller.Runtime.Graph;

/// <summary>What travels along an edge of the graph.</summary>
/// <param name="Topic">Its topic.</param>
/// <param name="Message">Null if the topic's stage ran and gave nothing.</param>
internal sealed record Delivery(Topic Topic, object? Message)
{
    /// <summary>The stage has not finished its cycle. This only keeps the count of what is in flight.</summary>
    public bool IsPlaceholder { get; init; }
}
