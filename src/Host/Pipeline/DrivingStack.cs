using Akka.Actor;
using Akka.Streams;
using Tiller.Control;
using Tiller.Core.Geodesy;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Host.Configuration;
using Tiller.Host.Supervision;

namespace Tiller.Host.Pipeline;

/// <summary>All that the stack is told; the rest it must sense.</summary>
internal sealed record StackSetup(TillerSettings Settings, VehicleSpec Vehicle, Course Course, MapFrame Frame);

/// <summary>A running graph with its actor system and its gate.</summary>
internal sealed class DrivingStack : IAsyncDisposable
{
    private readonly ActorSystem system;
    private readonly Inlets inlets = new();
    private TaskCompletionSource? settling;

    public DrivingStack(StackSetup setup, IClock clock)
    {
        (Clock, Events, Gate) = (clock, new(clock), new(setup.Settings.Gate, setup.Vehicle));
        system = ActorSystem.Create("tiller", setup.Settings.Hocon);
        Stages = new(system, setup, clock, Events);
        var health = new Health(setup.Settings.Health, setup.Course.SpeedLimit, Board, Stages.Statuses);
        new DrivingGraph(Stages, Board, health, clock, () => settling?.TrySetResult()).Wire(inlets, Submit).Run(system.Materializer());
    }

    /// <summary>Raised on the graph's thread once a command is with the gate. A handler must not block.</summary>
    public event Action? Commanded;

    /// <summary>The last output that the gate was given.</summary>
    public ControlOutput? Submitted { get; private set; }

    public IClock Clock { get; }

    public Board Board { get; } = new();

    public EventLog Events { get; }

    public Gate Gate { get; }

    public Stages Stages { get; }

    /// <summary>Hands an input over and returns at once. Any thread may call it.</summary>
    /// <returns>Whether it entered the graph.</returns>
    public bool Offer(IInput input)
    {
        if (input is WheelSample wheels)
        {
            Gate.Observe(wheels);
        }

        return inlets.Offer(input);
    }

    /// <summary>Hands an input over, and completes when all that follows from it has happened.</summary>
    public Task Settle(IInput input)
    {
        var settled = settling = new(TaskCreationOptions.RunContinuationsAsynchronously);
        return Offer(input) ? settled.Task : Task.CompletedTask;
    }

    public async ValueTask DisposeAsync()
    {
        // An actor that hangs for good would hold up the system's termination for good.
        await Task.WhenAny(system.Terminate(), Task.Delay(TimeSpan.FromSeconds(2)));
    }

    private void Submit(ControlOutput output)
    {
        Gate.Submit(output.Command, output.CaptureTime);
        Submitted = output;
        Commanded?.Invoke();
    }
}
