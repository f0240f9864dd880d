using System.Net;
using Tiller.Core.Messages;
using Tiller.Protocols.Ports;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Emulators;

/// <summary>The vehicle's end of a link, played by the built-in simulator.</summary>
internal abstract class LinkEmulator : IDisposable
{
    private readonly Dictionary<IPEndPoint, UdpRelay> senders = [];

    /// <summary>Where commands are expected, for the user.</summary>
    public abstract string Listening { get; }

    /// <summary>Where commands arrive. The caller has it read.</summary>
    public abstract InputPort CommandPort { get; }

    /// <summary>
    /// What the last command that arrived does to a car at this speed. It stays in force for ever. Call once a tick.
    /// </summary>
    public abstract Command CommandAt(double speed);

    public abstract void Publish(IReadOnlyList<IInput> sensed, VehicleState truth, bool hasCollided);

    public void Dispose()
    {
        Close();
        foreach (var sender in senders.Values)
        {
            sender.Dispose();
        }
    }

    protected abstract void Close();

    protected void Send(IPEndPoint to, byte[] datagram)
    {
        if (!senders.TryGetValue(to, out var sender))
        {
            sender = new([to]);
            senders[to] = sender;
        }

        sender.Send(datagram);
    }
}
