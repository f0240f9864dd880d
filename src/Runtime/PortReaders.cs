using Akka.Actor;
using Microsoft.Extensions.Logging;
using Tiller.Configuration;
using Tiller.Protocols.Ports;
using Tiller.Runtime.Logging;
using Tiller.Sensors.Sources;

namespace Tiller.Runtime;

/// <summary>
/// Supervised source actors for some ports. They have an actor system of their own, because they also run where no
/// stage does, and start before the stages.
/// </summary>
internal sealed class PortReaders(LayeredConfig config, ILoggerFactory logs) : IDisposable
{
    /// <summary>A read returns well within this.</summary>
    public static readonly TimeSpan MaxTermination = TimeSpan.FromSeconds(5);

    private readonly ActorSystem system = ActorSystems.Create("tiller-ports", config.Hocon, logs);

    /// <summary>
    /// Starting the actor system takes a while, so open the ports only now, or data piles up in them.
    /// </summary>
    public void Read(params IEnumerable<InputPort> ports)
    {
        foreach (var port in ports)
        {
            system.ActorOf(Props.Create(() => new PortSupervisor(port)));
        }
    }

    /// <summary>Ends the reading. The ports stay open, for their owner to close.</summary>
    public void Dispose() => system.Terminate().Wait(MaxTermination);
}
