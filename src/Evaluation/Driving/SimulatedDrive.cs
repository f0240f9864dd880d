using System.Collections.Concurrent;
using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Tiller.Cluster.LockStep;
using Tiller.Cluster.Processes;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Evaluation.Output;
using Tiller.Runtime;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;
using Tiller.Vehicles.Gating;

namespace Tiller.Evaluation.Driving;

/// <summary>Puts the stack in the simulator's car and drives until the referee, or the user, ends it.</summary>
internal sealed class SimulatedDrive(Scenario scenario, StackSettings settings, int seed, DriveOutput? output = null)
{
    /// <summary>
    /// In seconds. A cluster's command that reaches the gateway this long into a tick still acts in it.
    /// </summary>
    private const double LatestCommand = 0.75 * Tick.Period;

    private readonly ConcurrentQueue<OperatorCommand> fromOperator = new();
    private readonly Lock actuators = new();
    private Command lastCommand = new(0, 1, 0, Gear.Drive);
    private string planner = settings.Planning.PlannerFor(scenario.Course);

    public SimulatedWorld World { get; } =
        new(scenario, settings.Config.Section<SimulatorSettings>("tiller.simulator"), seed, output);

    /// <summary>Called after every tick, on the world's thread.</summary>
    public Action<SimulatedWorld, StackNote>? OnTick { get; init; }

    /// <summary>Called for each event of a lock-step drive, as it happens.</summary>
    public Action<DriveEvent>? OnEvent { get; init; }

    /// <summary>Starts the operator's server for a drive in real time.</summary>
    public Func<StackSetup, StackView, Task<IAsyncDisposable?>>? Serve { get; init; }

    /// <summary>The stack of a lock-step drive, once that has begun. In a cluster, the commander's.</summary>
    public DrivingStack? Stack { get; private set; }

    /// <summary>The nodes of a lock-step drive in a cluster, once that has begun.</summary>
    public SimulatedCluster? Cluster { get; private set; }

    public StageTable Table { get; init; } = Stages.Table;

    /// <summary>A drive with a report always has one, since the report shows what the stack saw.</summary>
    public TelemetryTap? Telemetry
    {
        get => field ??= output is null ? null : new();
        init;
    }

    public ILoggerFactory Logs { get; init; } = NullLoggerFactory.Instance;

    public StackSetup Setup =>
        new(settings, scenario.Vehicle, scenario.Course, World.Simulator.Frame)
        {
            Table = Table,
            Telemetry = Telemetry,
            Logs = Logs,
        };

    /// <summary>An operator command, which takes effect on the next tick. Any thread may call it.</summary>
    public void Submit(OperatorCommand command) => fromOperator.Enqueue(command);

    /// <summary>
    /// One input in flight at a time, on simulated time: as fast as the machine goes, and repeatable to the byte.
    /// </summary>
    public async Task<DriveSummary> InLockStep(CancellationToken interrupt = default)
    {
        output?.Watch(Telemetry!);
        var clock = new SteppedClock();
        var wall = Stopwatch.StartNew();
        await using var stack = new DrivingStack(Setup, clock);
        Stack = stack;
        stack.Events.LogTo(Logs);
        stack.Events.Added += OnEvent;
        while (!World.Over && !interrupt.IsCancellationRequested && stack.Failure is null)
        {
            clock.Now = World.Simulator.Time;
            ApplyCommands(stack.Events, stack.Execute);

            // The tick goes between the two, so that a scan finds the pose of its last moment already known.
            var inputs = World.Sense();
            var otherSensors = inputs.Where(input => input is not LidarPackets);
            var inOrder = otherSensors.Append(new Tick(clock.Now)).Concat(inputs.OfType<LidarPackets>());
            foreach (var input in inOrder)
            {
                await stack.Settle(input);
            }

            var command = stack.Command();
            var note = new StackNote(
                stack.Plan?.Planner ?? planner,
                stack.Control?.TargetSpeed,
                stack.Reason?.ToString(),
                stack.Plan?.Behaviour
            );
            Advance(command, note with { ObstacleId = stack.ObstacleId });
        }

        return Summarise(stack.Status(), stack.Events, 0, wall, interrupt);
    }

    /// <summary>The same with the stages on the simulated PCs of a cluster.</summary>
    public async Task<DriveSummary> InLockStepCluster(CancellationToken interrupt = default)
    {
        // The vehicle's sensors reach the control nodes before their tick, and the LiDAR's packets follow its pose.
        const double LidarDelay = 0.006;
        const double Origin = SimulatedCluster.ReadyAt;
        output?.Watch(Telemetry!);
        var wall = Stopwatch.StartNew();
        var random = RandomStream.For(scenario.Name, seed, RandomUse.Network);
        await using var cluster = new SimulatedCluster(Setup, random.Uniform);
        Cluster = cluster;
        cluster.Events.LogTo(Logs);
        cluster.Events.Added += happened =>
            OnEvent?.Invoke(happened with { Time = Math.Max(0, happened.Time - Origin) });
        var referee = new ClusterReferee(cluster);
        await cluster.Form();
        while (!World.Over && !interrupt.IsCancellationRequested && referee.Failure is null)
        {
            var time = World.Simulator.Time;
            await cluster.RunUntil(Origin + time);
            List<OperatorCommand> orders = [];
            ApplyCommands(cluster.Events, orders.Add, referee.Note);
            foreach (var order in orders)
            {
                await cluster.Execute(order);
            }

            foreach (var input in World.Sense())
            {
                if (input is LidarPackets)
                {
                    cluster.OfferLidar((LidarPackets)ShiftedInTime(input, Origin), LidarDelay);
                }
                else
                {
                    cluster.Gateway.Offer(ShiftedInTime(input, cluster.GatewayTime - time));
                }
            }

            await cluster.RunUntil(Origin + time + LatestCommand);
            cluster.Gateway.Drive(Actuate);
            referee.Observe(time, lastCommand);
            Stack = cluster.CommanderStack ?? Stack;
            Advance(lastCommand, NoteOf(cluster.Gateway.Status()));
        }

        var summary = Summarise(
            cluster.Gateway.Status() with
            {
                LatencyMs = null,
            },
            cluster.Events,
            Origin,
            wall,
            interrupt
        );
        return referee.Failure is { } failure ? summary with { Passed = false, Reason = failure } : summary;
    }

    /// <summary>
    /// The world keeps to the wall clock and waits for no one, as on a car. Its actuators keep the last command that
    /// reached them.
    /// </summary>
    public async Task<DriveSummary> InRealTime(bool cluster, CancellationToken interrupt = default)
    {
        await WarmUp.Run(Setup);
        output?.Watch(Telemetry!);
        await using IRunningStack stack = cluster
            ? await LocalCluster.Start(Setup, Actuate, interrupt)
            : new OnePcStack(Setup, Actuate);
        await using var server = Serve is null ? null : await Serve(Setup, new(stack.Status, stack.Events, Submit));
        var origin = Math.Ceiling(stack.Clock.Now / Tick.Period) * Tick.Period;
        var wall = Stopwatch.StartNew();
        var over = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        void OnTimer()
        {
            CatchUp(stack, origin);
            if (World.Over)
            {
                over.TrySetResult();
            }
        }

        using (interrupt.Register(() => over.TrySetResult()))
        using (new PeriodicThread("world", Tick.Period, stack.Clock, OnTimer))
        {
            await over.Task;
        }

        return Summarise(stack.Status(), stack.Events, origin, wall, interrupt);
    }

    /// <summary>The world's time begins at zero, and the stack's when its PC booted.</summary>
    private static IInput ShiftedInTime(IInput input, double by) =>
        input switch
        {
            LidarPackets lidar => new LidarPackets(
                Array.ConvertAll(lidar.Packets, packet => packet with { ArrivalTime = packet.ArrivalTime + by })
            ),
            GpsBytes gps => new GpsBytes(gps.Text with { ArrivalTime = gps.Text.ArrivalTime + by }),
            ImuSample imu => imu with { CaptureTime = imu.CaptureTime + by },
            WheelSample wheels => wheels with { CaptureTime = wheels.CaptureTime + by },
            SignalSample signal => signal with { CaptureTime = signal.CaptureTime + by },
            _ => input,
        };

    private void CatchUp(IRunningStack stack, double origin)
    {
        while (!World.Over && origin + World.Simulator.Time <= stack.Clock.Now)
        {
            ApplyCommands(stack.Events, stack.Execute);
            foreach (var input in World.Sense())
            {
                stack.Offer(ShiftedInTime(input, origin));
            }

            var status = stack.Status();
            Command command;
            lock (actuators)
            {
                command = lastCommand;
            }

            Advance(command, NoteOf(status));
        }
    }

    private StackNote NoteOf(StackStatus status) =>
        new(status.Planner ?? planner, status.TargetSpeed, status.Reason, status.Behaviour)
        {
            ObstacleId = status.ObstacleId,
        };

    private void Actuate(Command command)
    {
        lock (actuators)
        {
            lastCommand = command;
        }
    }

    private void Advance(Command command, StackNote note)
    {
        planner = note.Planner;
        World.Advance(command, note);
        OnTick?.Invoke(World, note);
    }

    /// <param name="events">Gets an event for each.</param>
    /// <param name="execute">Takes those that act on the stack.</param>
    /// <param name="note">Takes all of them.</param>
    private void ApplyCommands(
        EventJournal events,
        Action<OperatorCommand> execute,
        Action<OperatorCommand>? note = null
    )
    {
        void Apply(OperatorCommand command, bool scripted)
        {
            events.Add(command.IsFault ? "fault" : "order", command.IsFault ? $"injected: {command}" : $"{command}");
            note?.Invoke(command);
            if (!command.IsSensorFault)
            {
                execute(command);
            }
            else if (!scripted)
            {
                // The simulator reads the script's own faults of sensors for itself.
                World.Simulator.Inject(ScriptedCommands.ToEvent(command));
            }
        }

        foreach (var due in World.DueEvents())
        {
            Apply(ScriptedCommands.ToCommand(due), scripted: true);
        }

        while (fromOperator.TryDequeue(out var command))
        {
            Apply(command, scripted: false);
        }
    }

    private DriveSummary Summarise(
        StackStatus status,
        EventJournal events,
        double origin,
        Stopwatch wall,
        CancellationToken interrupt
    )
    {
        var summary = World.Summary();
        var passed = summary.Passed && status.Failure is null;
        var wasEngaged = status.Engagement == EngagementState.Driving;
        var isReasonRelevant = status.Reason is not null && !(passed && wasEngaged);
        var suffix = isReasonRelevant ? $" (the stack says: {status.Reason})" : "";
        var prefix = interrupt.IsCancellationRequested && !summary.Passed ? "interrupted; " : "";
        return summary with
        {
            Passed = passed,
            Planner = settings.Planning.PlannerFor(scenario.Course),
            Reason = prefix + summary.Reason + suffix,
            WallSeconds = wall.Elapsed.TotalSeconds,
            Restarts = events.Restarts,
            Events = events.Since(origin),
            LatencyMs = status.LatencyMs,
        };
    }
}
