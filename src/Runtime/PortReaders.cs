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
internal sealed class PortReaders : IDisposable
{
    /// <summary>A read returns well within this.</summary>
    public static readonly TimeSpan MaxTermination = TimeSpan.FromSeconds(5);

    private readonly ActorSystem system;

    public PortReaders(IEnumerable<InputPort> ports, LayeredConfig config, ILoggerFactory logs)
    {
        system = ActorSystems.Create("tiller-ports", config.Hocon, logs);
        foreach (var port in ports)
        {
            system.ActorOf(Props.Create(() => new PortSupervisor(port)));
        }
    }

    /// <summary>Ends the reading. The ports stay open, for their owner to close.</summary>
    public void Dispose() => system.Terminate().Wait(MaxTermination);
}
