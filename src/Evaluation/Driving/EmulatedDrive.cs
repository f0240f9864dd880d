using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Evaluation.Output;
using Tiller.Simulation;
using Tiller.Simulation.Emulators;
using Tiller.Simulation.Verdicts;

namespace Tiller.Evaluation.Driving;

/// <summary>Runs a simulated world in real time for the stack at the other end of a link.</summary>
internal sealed class EmulatedDrive
{
    /// <summary>
    /// The link is served after the verdict until the car has stood for this many seconds, so that the stack too can
    /// finish its drive.
    /// </summary>
    private const double RestAfterVerdict = 3;

    /// <summary>Seconds after the verdict at which serving ends even if the car still moves.</summary>
    private const double MaxTimeAfterVerdict = 10;

    /// <summary>
    /// After a stall the world catches up by at most this many ticks. More would be a jump in time that no vehicle
    /// makes.
    /// </summary>
    private const int MaxCatchUpTicks = 3;

    /// <summary>
    /// 0.1 s. The drive starts on a multiple of it, where a scan and a GPS epoch begin in both worlds.
    /// </summary>
    private const int TicksPerScan = 5;

    private readonly SimulatedWorld world;
    private readonly Simulator waiting;
    private readonly LinkEmulator link;
    private readonly List<IInput> sensed = [];
    private readonly TaskCompletionSource over = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private double nextTickAt = MonotonicClock.SinceBoot.Now;
    private bool started;
    private double timeAfterVerdict;
    private double timeAtRest;

    private EmulatedDrive(SimulatedWorld world, Simulator waiting, LinkEmulator link)
    {
        this.world = world;
        this.waiting = waiting;
        this.link = link;
    }

    /// <param name="world">Its clock starts with the first throttle, so that the stack may start at any time.</param>
    /// <param name="waiting">The same scene with nothing happening, which gives the sensor data until then.</param>
    /// <param name="link">The protocol.</param>
    /// <param name="interrupt">Ends the drive where it is.</param>
    public static async Task<DriveSummary> Run(
        SimulatedWorld world,
        Simulator waiting,
        LinkEmulator link,
        CancellationToken interrupt
    )
    {
        var drive = new EmulatedDrive(world, waiting, link);
        using (interrupt.Register(() => drive.over.TrySetResult()))
        using (new PeriodicThread("world", Tick.Period, MonotonicClock.SinceBoot, drive.CatchUp))
        {
            await drive.over.Task;
        }

        return world.Summary() with
        {
            WallSeconds = world.Simulator.Time,
        };
    }

    private void CatchUp()
    {
        var clock = MonotonicClock.SinceBoot;
        nextTickAt = Math.Max(nextTickAt, clock.Now - MaxCatchUpTicks * Tick.Period);
        while (nextTickAt <= clock.Now + Tick.Period / 2)
        {
            Step();
            nextTickAt += Tick.Period;
        }
    }

    private void Step()
    {
        var simulator = started ? world.Simulator : waiting;
        var command = link.CommandAt(simulator.State.Speed);
        sensed.Clear();
        simulator.Sense(sensed);
        link.Publish(sensed, simulator.State, world.Referee.Collisions > 0);
        if (!started)
        {
            StepBeforeStart(command);
        }
        else if (world.Over)
        {
            StepAfterVerdict(command);
        }
        else
        {
            world.Advance(command, new("", null, null, null));
        }
    }

    private void StepBeforeStart(Command command)
    {
        waiting.Step(command with { Throttle = 0, Brake = 1 });
        var isStartOfScan = Math.Round(waiting.Time / Tick.Period) % TicksPerScan == 0;
        started = command.Throttle > 0 && isStartOfScan;
    }

    private void StepAfterVerdict(Command command)
    {
        world.Simulator.Step(command);
        var isAtRest = Math.Abs(world.Simulator.State.Speed) < Referee.RestSpeed;
        timeAtRest = isAtRest ? timeAtRest + Tick.Period : 0;
        timeAfterVerdict += Tick.Period;
        if (timeAfterVerdict > MaxTimeAfterVerdict || timeAtRest > RestAfterVerdict)
        {
            over.TrySetResult();
        }
    }
}
