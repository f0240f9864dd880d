using Akka.Actor;
using Akka.Event;
using Akka.Streams;
using Tiller.Core.Decisions;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Timing;
using Tiller.Core.Vehicles;
using Tiller.Runtime.Graph;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Monitoring;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Supervision;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;
using Tiller.Vehicles.Gating;

namespace Tiller.Runtime;

/// <summary>A running graph, or one node's part of it, with its actor system and its gate.</summary>
internal sealed class DrivingStack : IAsyncDisposable
{
    /// <summary>A node that has given no plan for this many seconds is not shown as working.</summary>
    private const double WorkingWithin = 1;

    /// <summary>An actor that hangs for good would hold up the system's termination for good.</summary>
    private static readonly TimeSpan MaxTermination = TimeSpan.FromSeconds(2);

    private readonly StageTable table;
    private readonly Placement? placement;

    /// <summary>Null on a node of a cluster, whose gateway sees the inputs and commands for itself.</summary>
    private readonly TelemetryTap? telemetry;

    /// <summary>Takes the topics that are marked as recorded.</summary>
    private readonly TelemetryTap? topicTelemetry;
    private readonly DrivingGraph graph;
    private readonly MotionMonitor motion;
    private readonly CommandReporter commands;
    private readonly CalibrationReporter learnt;
    private readonly TaskCompletionSource broken = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Null on a node of a cluster, where the gateway decides when to hold the car, and says so.</summary>
    private readonly HoldReporter? holds;

    /// <summary>
    /// Set on a node in lock-step. One message of its inbox may publish several, and they must not race in the graph.
    /// </summary>
    private readonly Queue<(Topic Topic, object Message)>? deferred;

    /// <summary>The last command that the vehicle got.</summary>
    private Command sent;
    private double lastSwapId;
    private volatile bool disposed;

    /// <param name="setup">What to run.</param>
    /// <param name="clock">A <see cref="SteppedClock"/> makes it run in lock-step.</param>
    /// <param name="placement">Null to run every role.</param>
    public DrivingStack(StackSetup setup, IClock clock, Placement? placement = null)
    {
        this.placement = placement;
        table = setup.Table;
        Clock = clock;
        Events = new(clock);
        Latency = new(clock);

        var isNode = placement is not null;
        var engagement = isNode
            ? setup.Settings.Engagement with
            {
                ResumeWithin = double.PositiveInfinity,
            }
            : setup.Settings.Engagement;
        Gate = new(setup.Settings.Gate, setup.Vehicle, setup.Course.SpeedLimit, engagement);
        deferred = isNode && clock.IsStepped ? new() : null;
        holds = isNode ? null : new(Gate.Engagement, Events);
        telemetry = isNode ? null : setup.Telemetry;
        topicTelemetry = setup.Telemetry;
        var ofCommander = new EventJournal(clock);
        ofCommander.Added += happened =>
        {
            if (placement?.IsCommander() != false)
            {
                Events.Add(happened.Kind, happened.Text);
            }
        };
        commands = new(Monitor, ofCommander, telemetry);
        learnt = new(setup, Monitor, ofCommander);
        Events.Added += happened => telemetry?.Publish(happened.Time, happened);

        Actors = ActorSystems.Create("tiller", setup.Settings.Config.Hocon, setup.Logs);
        Running = new(Actors, setup, placement?.Roles ?? table.Roles, Events, RestrictionOnControl);

        // In a cluster a standby may stand in for a stage that fails, so there only the age of its output counts.
        var vital = table.Actors.Where(row => row.IsRequired && (!isNode || row.Role == Roles.Control));
        motion = new(setup.Settings.Health, setup.Course, setup.Vehicle, Monitor, Running.StatusOf(Stages.Perception));
        Health = new(setup, Monitor, [.. vital.Select(Running.StatusOf).OfType<StageStatus>()], motion);

        graph = new(table, clock)
        {
            Stages = Running.Bindings,
            Produced = OnProduced,
            Delivering = OnDelivering,
        };
        graph.Run(Actors.Materializer(), OnGraphEnded);
    }

    /// <summary>Raised on the graph's thread once a command is with the gate. A handler must not block.</summary>
    public event Action? Commanded;

    public IClock Clock { get; }

    public ActorSystem Actors { get; }

    public TopicMonitor Monitor { get; } = new();

    public EventJournal Events { get; }

    public Gate Gate { get; }

    public HealthMonitor Health { get; }

    public LatencyMeter Latency { get; }

    public RunningStages Running { get; }

    /// <summary>Completes if the graph ends. Nothing mends that but a new stack.</summary>
    public Task Broken => broken.Task;

    /// <summary>Why it ended.</summary>
    public StopReason? Failure { get; private set; }

    /// <summary>What limited the last command, for the gateway's gate to enforce in turn.</summary>
    public Restriction? Restriction { get; private set; }

    /// <summary>The plan that control follows.</summary>
    public Plan? Plan => Monitor.Newest(Topics.Plans);

    public EgoState? Ego => Monitor.Newest(Topics.Ego);

    /// <summary>The last command that passed the guard.</summary>
    public ControlOutput? Control => Monitor.Newest(Topics.Commands);

    /// <summary>Why the car is held or slowed.</summary>
    public StopReason? Reason =>
        Failure
        ?? Gate.Engagement.Reason
        ?? Running.StatusOf(Stages.Control)?.Failing
        ?? Running.StatusOf(Stages.Guard)?.Failing
        ?? Gate.Reason
        ?? Control?.Reason;

    /// <summary>The obstacle behind <see cref="Reason"/>, if there is one.</summary>
    public int? ObstacleId => Control is { } control && Reason == control.Reason ? control.ObstacleId : null;

    /// <summary>Hands a sensor's data over and returns at once. Any thread may call it.</summary>
    public void Offer(IInput input)
    {
        telemetry?.Publish(Clock.Now, input);
        if (input is WheelSample wheels)
        {
            Gate.Observe(wheels);
        }

        if (table.TopicFor(input) is { } topic)
        {
            Publish(topic, input);
        }
    }

    /// <summary>The same for a message from another node.</summary>
    public void Publish(Topic topic, object message)
    {
        if (deferred is null)
        {
            graph.Publish(topic, message);
        }
        else
        {
            deferred.Enqueue((topic, message));
        }
    }

    /// <summary>On a node in lock-step, lets the graph work through all that has been handed in, one by one.</summary>
    public async Task Settle()
    {
        while (deferred!.TryDequeue(out var next))
        {
            graph.Publish(next.Topic, next.Message);
            await graph.Idle;
        }
    }

    /// <summary>
    /// Takes what the vehicle got. On a node that is the gateway's command, which may be another node's.
    /// </summary>
    public void NoteApplied(Actuation actuation)
    {
        sent = actuation.Command;
        Publish(Topics.Actuations, actuation);
    }

    /// <summary>The vehicle does not get this stack's commands. <see cref="NoteApplied"/> tells what it got.</summary>
    public bool IsOpenLoop { get; init; }

    /// <summary>A person says that nothing is in the blind zone. That counts only while the car waits for it.</summary>
    public void ConfirmAllClear()
    {
        if (Plan?.Behaviour == Behaviour.Unseen)
        {
            Publish(Topics.AllClears, new AllClear(Clock.Now));
        }
    }

    /// <summary>In lock-step, hands an input over, and completes when all that follows from it has happened.</summary>
    public async Task Settle(IInput input)
    {
        await graph.Idle;
        Offer(input);
        await graph.Idle;
    }

    /// <summary>The gate's command for the vehicle now.</summary>
    public Command Command()
    {
        var command = Decide();
        telemetry?.Publish(Clock.Now, command);
        return command;
    }

    /// <summary>
    /// The same, without recording it. Health is assessed here, so its stop does not depend on control.
    /// </summary>
    public Command Decide()
    {
        var now = Clock.Now;
        motion.Update(now, Gate.Engagement.State, sent);
        var restriction = Health.Assess(now);
        var gatewayHolds = holds is null && restriction is { NeedsPerson: true };
        Gate.Restrict(gatewayHolds ? restriction! with { NeedsPerson = false } : restriction);
        if (Monitor.Newest(Topics.UnguardedCommands) is { } unguarded)
        {
            Gate.SubmitFallbackSteering(unguarded.Command.Steer, unguarded.CaptureTime);
        }

        var command = Gate.Output(now);
        if (placement is null && !IsOpenLoop)
        {
            NoteApplied(new(now, command));
        }

        Restriction = restriction is { NeedsPerson: true } ? restriction : Gate.Restriction;
        holds?.Publish();
        return command;
    }

    public void Execute(OperatorCommand command)
    {
        telemetry?.Publish(Clock.Now, command);
        switch (command.Kind)
        {
            case OperatorCommandKind.Stop:
                command.ApplyTo(Gate.Engagement);
                break;
            case OperatorCommandKind.Resume:
                Resume(command);
                break;
            case OperatorCommandKind.Swap:
                // Two in one instant of simulated time are still two.
                lastSwapId = command.At ?? Math.Max(Clock.Now, Math.BitIncrement(lastSwapId));
                Publish(Topics.Swaps, new SwapRequest(lastSwapId, command.Target!));
                break;
            case OperatorCommandKind.Crash:
                Running.Tell(command.Target!, new Crash());
                break;
            case OperatorCommandKind.Hang:
                Running.Tell(command.Target!, new Hang(command.For));
                break;
            case OperatorCommandKind.Slow:
                Running.Tell(command.Target!, new Slow(command.By, Until: Clock.Now + command.For));
                break;

            // With everything in one process, the nearest thing to a fault of a PC is one of its role's main stage.
            case OperatorCommandKind.Kill
            or OperatorCommandKind.Reboot when MainStageOf(command.Target) is { } stage:
                Running.Tell(stage, new Crash());
                break;
            case OperatorCommandKind.Freeze
            or OperatorCommandKind.Partition when MainStageOf(command.Target) is { } stage:
                Running.Tell(stage, new Hang(command.For));
                break;
        }
    }

    public StackStatus Status()
    {
        var now = Clock.Now;
        string[] roles = [.. table.Roles];
        var local = new NodeStatus(
            "local",
            Environment.ProcessId,
            roles,
            Up: true,
            roles,
            [.. Running.Statuses.Select(StageReport.Of)]
        )
        {
            Working = now - Monitor.ProducedHere(Topics.Plans) < WorkingWithin,
        };
        var plan = Plan;
        var ego = Ego;
        return new([local])
        {
            Stopped = Gate.Engagement.NeedsPerson,
            Engagement = Gate.Engagement.State,
            Failure = Failure?.ToString(),
            AllClearAt = Monitor.Newest(Topics.AllClears)?.Time,
            Reason = Reason?.ToString(),
            ObstacleId = ObstacleId,
            Planner = plan?.Planner,
            Choice = plan?.Choice,
            Behaviour = plan?.Behaviour,
            Station = plan?.Progress.Station,
            Ego = ego is null ? null : Topics.Ego.Trim(ego),
            Speed = ego?.Speed,
            TargetSpeed = Control?.TargetSpeed,
            Finished = plan?.Finished == true,
            Channels = Health.Channels(now),
            Calibration = learnt.Figures(),
            Response = Monitor.Newest(Topics.Calibrations)?.Response,
            LatencyMs = Latency.Summary(),
            LastLatencyMs = Latency.LastMs,
        };
    }

    public async ValueTask DisposeAsync()
    {
        disposed = true;
        await Task.WhenAny(Actors.Terminate(), Task.Delay(MaxTermination));
    }

    /// <summary>Null for the standby, which one process does not have.</summary>
    private string? MainStageOf(string? role)
    {
        var ofRole = table.Actors.Where(row => row.Role == role).ToList();
        return (ofRole.Find(row => row.Name == role) ?? ofRole.LastOrDefault())?.Name;
    }

    private void Resume(OperatorCommand command)
    {
        // A person who only ends another hold may not know of the lost object, so that takes a command of its own.
        if (!Gate.Engagement.NeedsPerson)
        {
            ConfirmAllClear();
        }

        command.ApplyTo(Gate.Engagement);
    }

    private Restriction? RestrictionOnControl() =>
        Gate.Engagement.Reason is { } held ? new(0, held) : Health.Assess(Clock.Now);

    /// <returns>
    /// False for an output that must first pass an arbiter, and comes back through <see cref="Publish"/>.
    /// </returns>
    private bool OnProduced(Topic topic, object output)
    {
        if (output is IStamped stamped)
        {
            Monitor.NoteProduced(topic, stamped.CaptureTime);
        }

        if (placement is null || topic.Contract is null)
        {
            return true;
        }

        placement.Send(topic, topic.ForOtherProcesses(output));
        return !table.IsArbitrated(topic);
    }

    private void OnDelivering(Topic topic, object message)
    {
        if (topic.IsRecorded)
        {
            topicTelemetry?.Publish(Clock.Now, topic.ForOtherProcesses(message));
        }

        Monitor.NoteDelivered(topic, message);
        // A planning node gets these too, and would repeat each warning.
        if (message is Calibration calibration && Running.StatusOf(Stages.Calibration) is not null)
        {
            Gate.Calibrate(calibration.Response);
            learnt.WarnOfDepartures();
        }

        if (topic == Topics.Commands)
        {
            var output = (ControlOutput)message;
            Gate.Submit(output.Command, output.CaptureTime);
            Commanded?.Invoke();
            commands.Report(output);
        }
    }

    private void OnGraphEnded(Exception? cause)
    {
        if (disposed)
        {
            return;
        }

        Failure = new(StopCause.PipelineBroken) { Detail = cause?.Message ?? "the graph ended" };
        Gate.Revoke();
        try
        {
            Actors.Log.Error(cause, "the graph ended");
            Events.Add("pipeline", Failure.ToString());
        }
        finally
        {
            // A handler of events may be the very thing that broke it.
            broken.TrySetResult();
        }
    }
}
