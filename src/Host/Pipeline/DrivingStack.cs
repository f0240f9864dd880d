using Akka.Actor;
using Akka.Streams;
using Tiller.Core.Events;
using Tiller.Core.Geodesy;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Timing;
using Tiller.Core.Vehicles;
using Tiller.Host.Cluster;
using Tiller.Host.Operating;
using Tiller.Host.Settings;
using Tiller.Host.Supervision;
using Tiller.Host.Viewing;
using Tiller.Vehicles.Gating;

namespace Tiller.Host.Pipeline;

/// <summary>All that the stack is told; the rest it must sense.</summary>
internal sealed record StackSetup(TillerSettings Settings, VehicleSpec Vehicle, Course Course, MapFrame Frame)
{
    /// <summary>Null when the drive is neither recorded nor shown.</summary>
    public TelemetryTap? Telemetry { get; init; }

    /// <summary>Set, with an audience, when there is to be a dashboard.</summary>
    public DashboardRequest? Shown { get; init; }

    /// <summary>Equal on two PCs that were given the same task.</summary>
    public string Fingerprint() => Host.Cluster.Fingerprint.Of(this);
}

/// <summary>The roles that one node of a cluster runs, and where their outputs go.</summary>
internal sealed record Placement(Role[] Roles, Action<IStamped> Publish);

/// <summary>A running graph, or one node's part of it, with its actor system and its gate.</summary>
internal sealed class DrivingStack : IAsyncDisposable
{
    private readonly ActorSystem system;
    private readonly TelemetryTap? audience;
    private readonly HealthMonitor health;
    private readonly MotionMonitor motion;
    private readonly TaskCompletionSource broken = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Null on a node of a cluster, where the launcher decides when to hold the car, and says so.</summary>
    private readonly HoldReporter? holds;
    private TaskCompletionSource? settling;
    private Command sent;
    private volatile bool disposed;

    public DrivingStack(StackSetup setup, IClock clock, Placement? placement = null)
    {
        (Clock, Events, Latency) = (clock, new(clock), new(clock));
        var engagement = placement is null
            ? setup.Settings.Engagement
            : setup.Settings.Engagement with { ResumeWithin = double.PositiveInfinity };
        Gate = new(setup.Settings.Gate, setup.Vehicle, setup.Course.SpeedLimit, engagement);
        holds = placement is null ? new(Gate.Engagement, Events) : null;
        audience = placement is null ? setup.Telemetry : null;
        Events.Added += happened => audience?.Publish(happened.Time, happened);
        system = ActorSystem.Create("tiller", setup.Settings.Config.Hocon);
        Stages = new(system, setup, clock, Events);

        // In a cluster another node may stand in for perception or planning, so there only the age of the plan counts.
        var vital = Stages.Statuses.Where(status => placement is null || status.Stage is not (Stage.Lidar or Stage.Perception or Stage.Planning));
        motion = new(setup.Settings.Health, setup.Course, setup.Vehicle, Board, Stages.Statuses[(int)Stage.Perception]);
        health = new(setup.Settings.Health, setup.Course.SpeedLimit, Board, [.. vital], motion);
        var graph = new DrivingGraph(Stages, Board, RestrictionOnControl, clock, () => settling?.TrySetResult());
        foreach (var part in placement?.Roles.Distinct().Select(role => graph.Section(role, Inlets, placement.Publish, Submit)) ?? [graph.Whole(Inlets, Submit)])
        {
            part.Run(system.Materializer()).ContinueWith(SectionEnded, TaskScheduler.Default);
        }
    }

    /// <summary>Raised on the graph's thread once a command is with the gate. A handler must not block.</summary>
    public event Action? Commanded;

    public IClock Clock { get; }

    public Board Board { get; } = new();

    public Inlets Inlets { get; } = new();

    public EventJournal Events { get; }

    public Gate Gate { get; }

    public LatencyMeter Latency { get; }

    public Stages Stages { get; }

    /// <summary>Completes if a section of the graph ends. Nothing mends that but a new stack.</summary>
    public Task Broken => broken.Task;

    /// <summary>Why it ended.</summary>
    public string? Failure { get; private set; }

    /// <summary>What limited the last command, for a launcher's gate to enforce in turn.</summary>
    public Restriction? Restriction { get; private set; }

    /// <summary>Why the car is held or slowed.</summary>
    public string? Reason =>
        Failure
        ?? Gate.Engagement.Reason
        ?? Stages.Statuses[(int)Stage.Control].Failing
        ?? Stages.Statuses[(int)Stage.Guard].Failing
        ?? Gate.Reason
        ?? Board.Control?.Reason;

    /// <summary>Hands an input over and returns at once. Any thread may call it.</summary>
    /// <returns>Whether it entered the graph.</returns>
    public bool Offer(IInput input)
    {
        audience?.Publish(Clock.Now, input);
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
        return Failure is null && Offer(input) ? settled.Task : Task.CompletedTask;
    }

    /// <summary>The gate's word for the vehicle now.</summary>
    public Command Command()
    {
        var command = Decide();
        audience?.Publish(Clock.Now, command);
        return command;
    }

    /// <summary>
    /// The same, unseen by the audience. Health is assessed here, so its stop does not depend on control.
    /// </summary>
    public Command Decide()
    {
        var now = Clock.Now;
        motion.Update(now, Gate.Engagement.State, sent);
        var restriction = health.Assess(now);
        var launcherHolds = holds is null && restriction is { NeedsPerson: true };
        Gate.Restrict(launcherHolds ? restriction! with { NeedsPerson = false } : restriction);
        if (Board.Unguarded is { } control)
        {
            Gate.Guide(control.Command.Steer, control.CaptureTime);
        }

        sent = Gate.Output(now);
        Restriction = restriction is { NeedsPerson: true } ? restriction : Gate.Restriction;
        holds?.Publish();
        return sent;
    }

    public void Execute(OperatorCommand order)
    {
        audience?.Publish(Clock.Now, order);
        if (order.Kind is OperatorCommandKind.Stop or OperatorCommandKind.Resume)
        {
            // A person who only ends another hold may not know of the lost object, so that takes a word of its own.
            var answersUnseen = !Gate.Engagement.NeedsPerson && Board.Plan?.Behaviour == Behaviour.Unseen;
            if (order.Kind == OperatorCommandKind.Resume && answersUnseen)
            {
                Board.AllClearAt = Clock.Now;
            }

            order.ApplyTo(Gate.Engagement);
        }
        else if (order.Kind == OperatorCommandKind.Swap)
        {
            // Two in one instant of simulated time are still two.
            Board.Swap = new(order.At ?? Math.Max(Clock.Now, Math.BitIncrement(Board.Swap?.Id ?? 0)), order.Target!);
        }
        else if (order.Stage is { } stage)
        {
            // With everything in one process, the nearest thing to killing a role is to crash its stage.
            Stages.Tell(stage, order.Kind switch
            {
                OperatorCommandKind.Hang => new Hang(order.For),
                OperatorCommandKind.Slow => new Slow(order.By, order.For),
                _ => new Crash(),
            });
        }
    }

    public StackStatus Status()
    {
        var (roles, now) = (Enum.GetValues<Role>(), Clock.Now);
        return new([new("local", Environment.ProcessId, roles, Up: true, roles, Stages.Report()) { Working = now - Board.PlannedTime < 1 }])
        {
            Stopped = Gate.Engagement.NeedsPerson,
            Engagement = Gate.Engagement.State,
            Failure = Failure,
            AllClearAt = Board.AllClearAt,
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
        disposed = true;

        // An actor that hangs for good would hold up the system's termination for good.
        await Task.WhenAny(system.Terminate(), Task.Delay(TimeSpan.FromSeconds(2)));
    }

    private Restriction? RestrictionOnControl(double now) =>
        Gate.Engagement.Reason is { } held ? new(0, held) : health.Assess(now);

    private void SectionEnded(Task section)
    {
        var cause = section.Exception?.GetBaseException().Message ?? "a section ended";
        if (disposed)
        {
            return;
        }

        Failure ??= $"the pipeline broke: {cause}";
        Gate.Revoke();
        try
        {
            Events.Add("pipeline", Failure);
        }
        finally
        {
            // A handler of events may be the very thing that broke it.
            broken.TrySetResult();
            settling?.TrySetResult();
        }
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
            audience.Publish(Clock.Now, ReferenceEquals(output.Plan, before?.Plan) ? new DebugSnapshot(ego with { Filter = [] }, null, null) : new(ego with { Filter = [] }, Board.Obstacles, output.Plan));
        }
    }
}
