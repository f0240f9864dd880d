using System.Security.Cryptography;
using Akka.Actor;
using Akka.Streams;
using Tiller.Control;
using Tiller.Core.Geodesy;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Host.Cluster;
using Tiller.Host.Configuration;
using Tiller.Host.Operating;
using Tiller.Host.Supervision;

namespace Tiller.Host.Pipeline;

/// <summary>All that the stack is told; the rest it must sense.</summary>
internal sealed record StackSetup(TillerSettings Settings, VehicleSpec Vehicle, Course Course, MapFrame Frame)
{
    /// <summary>Null when the drive is neither recorded nor shown.</summary>
    public Audience? Audience { get; init; }

    /// <summary>Set, with an audience, when there is to be a dashboard.</summary>
    public Viewing.Showing? Shown { get; init; }

    /// <summary>Equal on two PCs that were given the same task. Rounded, since their last digits may differ.</summary>
    public string Fingerprint()
    {
        var middle = Course.Route?.At(Course.Route.Length / 2);
        var essentials = FormattableString.Invariant(
            $"{Vehicle} {Frame.Epsg} {Frame.Origin.X:F1} {Frame.Origin.Y:F1} {Course.SpeedLimit} {Course.Laps} {Course.Route?.Length:F1} {middle?.Position.X:F1} {middle?.Position.Y:F1}")
            + FormattableString.Invariant($" {middle?.Left:F1} {middle?.Right:F1} {Course.Goal} {Course.Detours.Count} {Course.KeepOut.Count} {Course.Stops.Count} {Course.Signals.Count}");
        return Convert.ToHexString(SHA256.HashData(System.Text.Encoding.UTF8.GetBytes(essentials)))[..12];
    }
}

/// <summary>The roles that one node of a cluster runs, and where their outputs go.</summary>
internal sealed record Placement(Role[] Roles, Action<IStamped> Publish);

/// <summary>A running graph, or one node's part of it, with its actor system and its gate.</summary>
internal sealed class DrivingStack : IAsyncDisposable
{
    private readonly ActorSystem system;
    private readonly Audience? audience;
    private TaskCompletionSource? settling;

    public DrivingStack(StackSetup setup, IClock clock, Placement? placement = null)
    {
        (Clock, Events, Gate, Latency) = (clock, new(clock), new(setup.Settings.Gate, setup.Vehicle), new(clock));
        audience = placement is null ? setup.Audience : null;
        Events.Added += happened => audience?.See(happened.Time, happened);
        system = ActorSystem.Create("tiller", setup.Settings.Hocon);
        Stages = new(system, setup, clock, Events);

        // In a cluster another node may stand in for perception or planning, so there only the age of the plan counts.
        var vital = Stages.Statuses.Where(status => placement is null || status.Stage is not (Stage.Lidar or Stage.Perception or Stage.Planning));
        var health = new Health(setup.Settings.Health, setup.Course.SpeedLimit, Board, [.. vital]);
        var graph = new DrivingGraph(Stages, Board, health, clock, () => settling?.TrySetResult());
        foreach (var part in placement?.Roles.Distinct().Select(role => graph.Section(role, Inlets, placement.Publish, Submit)) ?? [graph.Whole(Inlets, Submit)])
        {
            part.Run(system.Materializer());
        }
    }

    /// <summary>Raised on the graph's thread once a command is with the gate. A handler must not block.</summary>
    public event Action? Commanded;

    public IClock Clock { get; }

    public Board Board { get; } = new();

    public Inlets Inlets { get; } = new();

    public Journal Events { get; }

    public Gate Gate { get; }

    public LatencyMeter Latency { get; }

    public Stages Stages { get; }

    /// <summary>Why the car is held or slowed.</summary>
    public string? Reason =>
        Stages.Statuses[(int)Stage.Control].Failing
        ?? Stages.Statuses[(int)Stage.Guard].Failing
        ?? Gate.Reason
        ?? Board.Control?.Reason;

    /// <summary>Hands an input over and returns at once. Any thread may call it.</summary>
    /// <returns>Whether it entered the graph.</returns>
    public bool Offer(IInput input)
    {
        audience?.See(Clock.Now, input);
        if (input is WheelSample wheels)
        {
            Gate.Observe(wheels);
        }

        if (input is SignalSample signal)
        {
            Board.Signals = [.. Board.Signals.Where(known => known.Signal != signal.Signal), signal];
        }

        if (input is ObjectList { Map: var map } && Board.Ego is not null)
        {
            Board.Reported(map.CaptureTime, map.CaptureTime, Clock.Now);
            Inlets.Offer(map);
            return true;
        }

        return Inlets.Offer(input);
    }

    /// <summary>Hands an input over, and completes when all that follows from it has happened.</summary>
    public Task Settle(IInput input)
    {
        var settled = settling = new(TaskCreationOptions.RunContinuationsAsynchronously);
        return Offer(input) ? settled.Task : Task.CompletedTask;
    }

    /// <summary>The gate's word for the vehicle now.</summary>
    public Command Command()
    {
        var command = Gate.Output(Clock.Now);
        audience?.See(Clock.Now, command);
        return command;
    }

    public void Obey(Order order)
    {
        audience?.See(Clock.Now, order);
        if (order.Kind is OrderKind.Stop or OrderKind.Resume)
        {
            Board.Stopped = Gate.Held = order.Kind == OrderKind.Stop;
        }
        else if (order.Kind == OrderKind.Swap)
        {
            // Two in one instant of simulated time are still two.
            Board.Swap = new(order.At ?? Math.Max(Clock.Now, Math.BitIncrement(Board.Swap?.Id ?? 0)), order.Target!);
        }
        else if (order.Stage is { } stage)
        {
            // With everything in one process, the nearest thing to killing a role is to crash its stage.
            Stages.Tell(stage, order.Kind switch
            {
                OrderKind.Hang => new Hang(order.For),
                OrderKind.Slow => new Slow(order.By, order.For),
                _ => new Crash(),
            });
        }
    }

    public StackStatus Status()
    {
        var (roles, now) = (Enum.GetValues<Role>(), Clock.Now);
        return new([new("local", Environment.ProcessId, roles, Up: true, roles, Stages.Report()) { Working = now - Board.PlannedTime < 1 }])
        {
            Stopped = Board.Stopped,
            Reason = Reason,
            Planner = Board.Plan?.Planner,
            Choice = Board.Plan?.Choice,
            Behaviour = Board.Plan?.Behaviour,
            Station = Board.Plan?.Progress.Station,
            Ego = Board.Ego is { } ego ? ego with { Filter = [] } : null,
            Speed = Board.Ego?.Speed,
            TargetSpeed = Board.Control?.TargetSpeed,
            Finished = Board.Plan?.Finished == true,
            Channels = [.. Channels.All.Select(channel => channel.StatusAt(Board, now))],
            LatencyMs = Latency.Summary(),
            LastLatencyMs = Latency.LastMs,
        };
    }

    public async ValueTask DisposeAsync()
    {
        // An actor that hangs for good would hold up the system's termination for good.
        await Task.WhenAny(system.Terminate(), Task.Delay(TimeSpan.FromSeconds(2)));
    }

    private void Submit(ControlOutput output)
    {
        Gate.Submit(output.Command, output.CaptureTime);
        if (output.Plan?.Choice is { Note: { } note } choice && choice != Board.Control?.Plan?.Choice)
        {
            Events.Add("swap", note);
        }

        var before = Board.Control;
        if (output.Intervention is { } intervention && intervention != before?.Intervention)
        {
            Events.Add("guard", intervention.Reason);
        }

        Board.Control = output;
        Commanded?.Invoke();
        if (audience is not null && Board.Ego is { } ego && (!ReferenceEquals(output.Plan, before?.Plan) || (!(Clock.Now - output.Plan?.CaptureTime < 0.5) && output.Sequence % 5 == 0)))
        {
            // While no plan comes, the car is still to be seen coming to rest.
            audience.See(Clock.Now, ReferenceEquals(output.Plan, before?.Plan) ? new Glimpse(ego with { Filter = [] }, null, null) : new(ego with { Filter = [] }, Board.Obstacles, output.Plan));
        }
    }
}
