using Tiller.Cluster.Gateways;
using Tiller.Core.Timing;
using Tiller.Runtime.Operating;

namespace Tiller.Cluster.Processes;

/// <summary>
/// A partition that an operator has injected: the node drops what it hears and sends. Any thread may call it.
/// </summary>
internal sealed class InjectedPartition(IClock clock)
{
    private volatile Cut? cut;

    public void Begin(OperatorCommand partition) => cut = new(partition.From, clock.Now + partition.For);

    /// <param name="other">A node's name, or <see cref="Gateway.Name"/>.</param>
    public bool Separates(string other) => cut is { } now && clock.Now < now.Until && (now.From ?? other) == other;

    private sealed record Cut(string? From, double Until);
}
