namespace Tiller.Planning.Arcs;

/// <summary>A chain of arcs from the car, by its last arc.</summary>
/// <param name="Before">The chain up to that arc.</param>
/// <param name="Arc">The last arc.</param>
/// <param name="Cost">Of the whole chain.</param>
/// <param name="AlongPrevious">How far along the previous cycle's path its end lies.</param>
/// <param name="Offset">How far its end lies to the left of the route.</param>
internal sealed record ArcChain(ArcChain? Before, Arc Arc, double Cost, double AlongPrevious, double Offset)
{
    /// <summary>The cost, and a heuristic for what straightening out and regaining the route will add to it.</summary>
    public double EstimatedTotal { get; init; }

    /// <summary>In driving order.</summary>
    public IEnumerable<Arc> Arcs() => (Before?.Arcs() ?? []).Append(Arc);
}
