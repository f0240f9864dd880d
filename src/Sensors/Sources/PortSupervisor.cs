using System.Net.Sockets;
using Akka.Actor;
using Akka.Event;
using Tiller.Core;
using Tiller.Protocols.Ports;

namespace Tiller.Sensors.Sources;

/// <summary>
/// Restarts a port's source actor, however often it fails. A device that has gone is closed and tried again. A decoder
/// that throws costs one datagram, and the port stays open.
/// </summary>
internal sealed class PortSupervisor : ReceiveActor
{
    private const string OwnThread = "akka.io.pinned-dispatcher";
    private const int Unlimited = -1;

    private readonly ILoggingAdapter log = Context.GetLogger();
    private readonly InputPort port;

    public PortSupervisor(InputPort port)
    {
        this.port = port;
        Context.ActorOf(Props.Create(() => new PortActor(port)).WithDispatcher(OwnThread), "reader");
    }

    protected override SupervisorStrategy SupervisorStrategy() =>
        new OneForOneStrategy(Unlimited, Unlimited, Decider.From(Restart), loggingEnabled: false);

    private Directive Restart(Exception error)
    {
        if (error is IOException or SocketException or BadInputException)
        {
            port.Close(error.Message);
        }
        else if (
            port.Journal.AddOnce("restart", $"the reader of the {port.Name} threw ({error.Message}), and was restarted")
        )
        {
            log.Error(error, "the reader of the {0} threw", port.Name);
        }

        return Directive.Restart;
    }
}
