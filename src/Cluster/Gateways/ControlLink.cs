using Tiller.Runtime.Serialization;

namespace Tiller.Cluster.Gateways;

/// <summary>One connection between the gateway and a control node. A node that connects again gets a new one.</summary>
/// <param name="send">Must not block.</param>
internal sealed class ControlLink(string node, Action<MessageEnvelope> send)
{
    public string Node => node;

    public void Send(MessageEnvelope envelope) => send(envelope);
}
