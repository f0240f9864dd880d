using Tiller.Runtime.Serialization;

namespace Tiller.Cluster.LockStep;

/// <summary>
/// Carries messages between simulated PCs, as bytes, with delay, loss and partitions. Each message has its own delay,
/// so they overtake one another. That is harsher than TCP, which delays what it has lost.
/// </summary>
/// <param name="uniform">A seeded source of numbers from 0 to 1.</param>
internal sealed class SimulatedNetwork(
    SimulatedNetworkSettings settings,
    Agenda agenda,
    WireContracts contracts,
    Func<double> uniform
)
{
    private readonly List<(string Node, string? From, double Until)> partitions = [];

    /// <summary>One message often goes to several nodes in a row, and is then written and read only once.</summary>
    private (MessageEnvelope? Sent, MessageEnvelope? Read) last;

    /// <param name="node">Is cut off.</param>
    /// <param name="from">The one node that it is cut off from; null for all, and the gateway.</param>
    /// <param name="seconds">How long.</param>
    public void Partition(string node, string? from, double seconds) =>
        partitions.Add((node, from, agenda.Now + seconds));

    public void Send(string from, string to, MessageEnvelope envelope, Func<MessageEnvelope, Task> deliver)
    {
        if (uniform() < settings.Loss || AreApart(from, to))
        {
            return;
        }

        if (!ReferenceEquals(envelope, last.Sent))
        {
            last = (envelope, contracts.Decode(contracts.Encode(envelope)));
        }

        var received = last.Read!;
        agenda.At(agenda.Now + settings.Delay + settings.Jitter * uniform(), () => deliver(received));
    }

    /// <summary>Tells another PC that a connection has closed. The kernel repeats that, so it is not lost.</summary>
    public void Signal(string from, string to, Func<Task> deliver)
    {
        if (!AreApart(from, to))
        {
            agenda.At(agenda.Now + settings.Delay + settings.Jitter, deliver);
        }
    }

    private bool AreApart(string one, string other) =>
        partitions.Exists(cut =>
            agenda.Now < cut.Until
            && ((cut.Node == one && (cut.From ?? other) == other) || (cut.Node == other && (cut.From ?? one) == one))
        );
}
