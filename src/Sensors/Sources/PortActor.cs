using Akka.Actor;
using Tiller.Protocols.Ports;

namespace Tiller.Sensors.Sources;

/// <summary>The source actor of one socket or serial port. Reading blocks, so it needs a thread of its own.</summary>
internal sealed class PortActor : ReceiveActor, IWithTimers
{
    /// <summary>Between tries to open a device that is not there.</summary>
    private static readonly TimeSpan RetryAfter = TimeSpan.FromMilliseconds(200);

    private static readonly ReadNext Next = new();

    private readonly InputPort port;

    public PortActor(InputPort port)
    {
        this.port = port;

        // One read to a message, so that the actor can be stopped between two.
        Receive<ReadNext>(_ =>
        {
            port.Read();
            Self.Tell(Next);
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        if (port.IsOpen)
        {
            Self.Tell(Next);
        }
        else
        {
            Timers.StartSingleTimer(nameof(ReadNext), Next, RetryAfter);
        }
    }

    private sealed record ReadNext;
}
