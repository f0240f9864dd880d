using System.Diagnostics;
using Tiller.Core.Messages;
using Tiller.Host.Configuration;
using Tiller.Host.Output;
using Tiller.Host.Pipeline;
using Tiller.Host.Supervision;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Driving;

/// <summary>Puts the stack in the simulator's car and drives until the referee, or the user, ends it.</summary>
internal sealed class SimulatedDrive(Scenario scenario, TillerSettings settings, int seed, DriveOutput? output = null)
{
    /// <summary>Enough simulated seconds to run every stage a few dozen times.</summary>
    private const double WarmUpSeconds = 3;

    public SimulatedWorld World { get; } = new(scenario, settings.Simulator, seed, output);

    /// <summary>Called after every tick, on the world's thread.</summary>
    public Action<SimulatedWorld, StackNote>? OnTick { get; init; }

    private StackSetup Setup => new(settings, scenario.Vehicle, scenario.Course, World.Simulator.Frame);

    /// <summary>One input in flight at a time, on simulated time: as fast as the machine goes, and repeatable to the byte.</summary>
    public async Task<DriveSummary> InLockStep(CancellationToken interrupt = default)
    {
        var (clock, wall) = (new SteppedClock(), Stopwatch.StartNew());
        await using var stack = new DrivingStack(Setup, clock);
        while (!World.Over && !interrupt.IsCancellationRequested)
        {
            clock.Now = World.Simulator.Time;
            ApplyEvents(stack);

            // The tick goes between the two, so that a sweep finds the pose of its last moment already known.
            var inputs = World.Sense();
            foreach (var input in inputs.Where(input => input is not LidarPackets).Append(new Tick(clock.Now)).Concat(inputs.OfType<LidarPackets>()))
            {
                await stack.Settle(input);
            }

            Advance(stack.Gate.Output(clock.Now), stack);
        }

        return Summarise(stack, wall, interrupt.IsCancellationRequested);
    }

    /// <summary>The world keeps to the wall clock and waits for no one, as on a car.</summary>
    public async Task<DriveSummary> InRealTime(CancellationToken interrupt = default)
    {
        await WarmUp();
        var (clock, wall) = (new MonotonicClock(), Stopwatch.StartNew());
        await using var stack = new DrivingStack(Setup, clock);
        var actuators = new LatestCommand();
        var over = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var realTime = new RealTimeLoops(stack, actuators.Set);
        using (interrupt.Register(() => over.TrySetResult()))
        using (new PacedThread("world", Tick.Period, clock, () =>
        {
            while (!World.Over && World.Simulator.Time <= clock.Now)
            {
                ApplyEvents(stack);
                foreach (var input in World.Sense())
                {
                    stack.Offer(input);
                }

                Advance(actuators.Get(), stack);
            }

            _ = World.Over && over.TrySetResult();
        }))
        {
            await over.Task;
        }

        return Summarise(stack, wall, interrupt.IsCancellationRequested) with { LatencyMs = realTime.Latency.Summary() };
    }

    /// <summary>Code is compiled when it first runs, which takes longer than any stage's deadline.</summary>
    private async Task WarmUp()
    {
        using var enough = new CancellationTokenSource();
        await new SimulatedDrive(scenario, settings, seed)
        {
            OnTick = (world, _) =>
            {
                if (world.Simulator.Time > WarmUpSeconds)
                {
                    enough.Cancel();
                }
            },
        }.InLockStep(enough.Token);
    }

    private void Advance(Command command, DrivingStack stack)
    {
        var control = stack.Board.Control;
        var note = new StackNote(control?.Plan?.Planner ?? settings.Planning.Planner, control?.TargetSpeed, stack.Gate.Reason ?? control?.Reason);
        World.Advance(command, note);
        OnTick?.Invoke(World, note);
    }

    /// <summary>The simulator itself applies what happens to sensors.</summary>
    private void ApplyEvents(DrivingStack stack)
    {
        foreach (var due in World.DueEvents())
        {
            stack.Events.Add("fault", $"injected: {SettingsBinder.KeyOf(due.Kind.ToString())} {due.Target}".TrimEnd());
            object? fault = due.Kind switch
            {
                EventKind.Crash => new Crash(),
                EventKind.Hang => new Hang(due.For),
                EventKind.Slow => new Slow(due.By, due.For),
                _ => null,
            };
            if (fault is not null)
            {
                stack.Stages.Inject(Enum.Parse<Stage>(due.Target!, ignoreCase: true), fault);
            }
        }
    }

    private DriveSummary Summarise(DrivingStack stack, Stopwatch wall, bool interrupted)
    {
        var referee = World.Referee;
        var verdict = referee.Verdict ?? referee.Conclude();
        var held = verdict.Passed || stack.Board.Control?.Reason is not { } reason ? "" : $" (the stack says: {reason})";
        return new()
        {
            Scenario = scenario.Name,
            Vehicle = scenario.VehicleName,
            Planner = settings.Planning.Planner,
            Seed = seed,
            Passed = verdict.Passed,
            Reason = (interrupted && !verdict.Passed ? "interrupted; " : "") + verdict.Reason + held,
            Duration = World.Simulator.Time,
            WallSeconds = wall.Elapsed.TotalSeconds,
            Distance = World.Distance,
            Collisions = referee.Collisions,
            MinClearance = referee.MinClearance,
            RmsError = referee.RmsError,
            Restarts = stack.Stages.Statuses.Sum(stage => stage.Restarts),
            Events = stack.Events.Snapshot(),
        };
    }

    /// <summary>The actuators keep the last command that reached them.</summary>
    private sealed class LatestCommand
    {
        private readonly Lock guard = new();
        private Command command = new(0, 1, 0, Gear.Drive);

        public void Set(Command latest)
        {
            lock (guard)
            {
                command = latest;
            }
        }

        public Command Get()
        {
            lock (guard)
            {
                return command;
            }
        }
    }
}
