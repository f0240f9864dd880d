using System.Collections.Concurrent;
using System.Diagnostics;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Operating;
using Tiller.Host.Output;
using Tiller.Host.Pipeline;
using Tiller.Host.Settings;
using Tiller.Host.Supervision;
using Tiller.Host.Viewing;
using Tiller.Simulation.Scenarios;
using Tiller.Vehicles.Gating;

namespace Tiller.Host.Driving;

/// <summary>Puts the stack in the simulator's car and drives until the referee, or the user, ends it.</summary>
internal sealed class SimulatedDrive(Scenario scenario, TillerSettings settings, int seed, DriveOutput? output = null)
{
    private readonly ConcurrentQueue<OperatorCommand> fromOperator = new();
    private readonly Lock actuators = new();
    private Command lastCommand = new(0, 1, 0, Gear.Drive);
    private string planner = settings.Planning.PlannerFor(scenario.Course);

    public SimulatedWorld World { get; } = new(scenario, settings.Simulator, seed, output);

    /// <summary>Called after every tick, on the world's thread.</summary>
    public Action<SimulatedWorld, StackNote>? OnTick { get; init; }

    /// <summary>Called for each event of a lock-step drive, as it happens.</summary>
    public Action<DriveEvent>? OnEvent { get; init; }

    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>The stack's last messages, once a lock-step drive has begun.</summary>
    public Board? LastBoard { get; private set; }

    /// <summary>How each of its stages did, likewise.</summary>
    public IReadOnlyList<StageStatus>? LastStatuses { get; private set; }

    public TelemetryTap? Telemetry { get; init; }

    public DashboardRequest? Shown { get; init; }

    public StackSetup Setup => new(settings, scenario.Vehicle, scenario.Course, World.Simulator.Frame) { Telemetry = Telemetry, Shown = Shown };

    /// <summary>An operator's order, which takes effect on the next tick. Any thread may call it.</summary>
    public void Submit(OperatorCommand order) => fromOperator.Enqueue(order);

    /// <summary>One input in flight at a time, on simulated time: as fast as the machine goes, and repeatable to the byte.</summary>
    public async Task<DriveSummary> InLockStep(CancellationToken interrupt = default)
    {
        var (clock, wall) = (new SteppedClock(), Stopwatch.StartNew());
        await using var stack = new DrivingStack(Setup, clock);
        (LastBoard, LastStatuses) = (stack.Board, stack.Stages.Statuses);
        stack.Events.Added += OnEvent;
        while (!World.Over && !interrupt.IsCancellationRequested && stack.Failure is null)
        {
            clock.Now = World.Simulator.Time;
            ApplyOrders(stack.Events, stack.Execute);

            // The tick goes between the two, so that a sweep finds the pose of its last moment already known.
            var inputs = World.Sense();
            foreach (var input in inputs.Where(input => input is not LidarPackets).Append(new Tick(clock.Now)).Concat(inputs.OfType<LidarPackets>()))
            {
                await stack.Settle(input);
            }

            Advance(stack.Command(), stack.Board.Plan?.Planner, stack.Board.Control?.TargetSpeed, stack.Reason, stack.Board.Plan?.Behaviour);
        }

        return Summarise(stack.Status(), stack.Events, 0, wall, interrupt);
    }

    /// <summary>The world keeps to the wall clock and waits for no one, as on a car. Its actuators keep the last command that reached them.</summary>
    public async Task<DriveSummary> InRealTime(bool cluster, CancellationToken interrupt = default)
    {
        await WarmUp.Run(settings);
        await using IRunningStack stack = cluster ? await LocalCluster.Start(Setup, Actuate, interrupt) : new OnePcStack(Setup, Actuate);
        await using var cockpit = await OperatorServices.Open(Setup, stack.Status, stack.Events, fromOperator.Enqueue, Warn);
        var (origin, wall) = (Math.Ceiling(stack.Clock.Now / Tick.Period) * Tick.Period, Stopwatch.StartNew());
        var over = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using (interrupt.Register(() => over.TrySetResult()))
        using (new PeriodicThread("world", Tick.Period, stack.Clock, () => _ = CatchUp(stack, origin) && over.TrySetResult()))
        {
            await over.Task;
        }

        return Summarise(stack.Status(), stack.Events, origin, wall, interrupt);
    }

    /// <summary>The world's time begins at zero, and the stack's when its PC booted.</summary>
    private static IInput Later(IInput input, double by) => input switch
    {
        LidarPackets lidar => new LidarPackets(Array.ConvertAll(lidar.Packets, packet => packet with { ArrivalTime = packet.ArrivalTime + by })),
        GpsBytes gps => new GpsBytes(gps.Text with { ArrivalTime = gps.Text.ArrivalTime + by }),
        ImuSample imu => imu with { CaptureTime = imu.CaptureTime + by },
        WheelSample wheels => wheels with { CaptureTime = wheels.CaptureTime + by },
        SignalSample signal => signal with { CaptureTime = signal.CaptureTime + by },
        _ => input,
    };

    /// <returns>Whether the drive is over.</returns>
    private bool CatchUp(IRunningStack stack, double origin)
    {
        while (!World.Over && origin + World.Simulator.Time <= stack.Clock.Now)
        {
            ApplyOrders(stack.Events, stack.Execute);
            foreach (var input in World.Sense())
            {
                stack.Offer(Later(input, origin));
            }

            var status = stack.Status();
            Command command;
            lock (actuators)
            {
                command = lastCommand;
            }

            Advance(command, status.Planner, status.TargetSpeed, status.Reason, status.Behaviour);
        }

        return World.Over;
    }

    private void Actuate(Command command)
    {
        lock (actuators)
        {
            lastCommand = command;
        }
    }

    private void Advance(Command command, string? driving, double? targetSpeed, string? reason, Behaviour? behaviour)
    {
        var note = new StackNote(planner = driving ?? planner, targetSpeed, reason, behaviour);
        World.Advance(command, note);
        OnTick?.Invoke(World, note);
    }

    private void ApplyOrders(EventJournal events, Action<OperatorCommand> obey)
    {
        void Apply(OperatorCommand order, bool scripted)
        {
            events.Add(order.IsFault ? "fault" : "order", order.IsFault ? $"injected: {order}" : $"{order}");
            if (!order.IsSensorFault)
            {
                obey(order);
            }
            else if (!scripted)
            {
                // The simulator reads the script's own faults of sensors for itself.
                World.Simulator.Inject(order.ToEvent());
            }
        }

        foreach (var due in World.DueEvents())
        {
            Apply(OperatorCommand.From(due), scripted: true);
        }

        while (fromOperator.TryDequeue(out var order))
        {
            Apply(order, scripted: false);
        }
    }

    private DriveSummary Summarise(StackStatus status, EventJournal events, double origin, Stopwatch wall, CancellationToken interrupt)
    {
        var summary = World.Summary();
        var passed = summary.Passed && status.Failure is null;
        var wasFree = status.Engagement == EngagementState.Driving;
        var held = (passed && wasFree) || status.Reason is null ? "" : $" (the stack says: {status.Reason})";
        return summary with
        {
            Passed = passed,
            Planner = settings.Planning.PlannerFor(scenario.Course),
            Reason = (interrupt.IsCancellationRequested && !summary.Passed ? "interrupted; " : "") + summary.Reason + held,
            WallSeconds = wall.Elapsed.TotalSeconds,
            Restarts = events.Restarts,
            Events = events.Since(origin),
            LatencyMs = status.LatencyMs,
        };
    }
}
