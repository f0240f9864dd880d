using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Evaluation.Output;
using Tiller.Simulation;
using Tiller.Simulation.Emulators;

namespace Tiller.Evaluation.Driving;

/// <summary>Runs a simulated world in real time for whoever is at the other end of a link.</summary>
internal static class EmulatedDrive
{
    /// <summary>
    /// The link is served after the verdict until the car has rested this many seconds, so that the driver too gets to
    /// its end.
    /// </summary>
    private const double Linger = 3,
        MaxLinger = 10;

    /// <param name="world">
    /// Its clock starts with the first throttle, so that the driver may start in its own time.
    /// </param>
    /// <param name="waiting">The same scene with nothing happening, whose sensors speak until then.</param>
    /// <param name="link">The protocol.</param>
    /// <param name="interrupt">Ends the drive where it is.</param>
    public static async Task<DriveSummary> Run(
        SimulatedWorld world,
        Simulator waiting,
        LinkEmulator link,
        CancellationToken interrupt
    )
    {
        var (clock, sensed) = (MonotonicClock.SinceBoot, new List<IInput>());
        var over = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var (next, started, lingered, rested) = (clock.Now, false, 0.0, 0.0);
        void Step()
        {
            var simulator = started ? world.Simulator : waiting;
            var command = link.CommandAt(simulator.State.Speed);
            sensed.Clear();
            simulator.Sense(sensed);
            link.Publish(sensed, simulator.State, world.Referee.Collisions > 0);
            if (started && !world.Over)
            {
                world.Advance(command, new("", null, null, null));
                return;
            }

            simulator.Step(started ? command : command with { Throttle = 0, Brake = 1 });
            rested = started && Math.Abs(simulator.State.Speed) < 0.05 ? rested + Tick.Period : 0;
            _ = started && ((lingered += Tick.Period) > MaxLinger || rested > Linger) && over.TrySetResult();

            // On a whole tenth of a second, where a LiDAR turn and a GPS epoch begin in both.
            started |= command.Throttle > 0 && Math.Round(waiting.Time / Tick.Period) % 5 == 0;
        }

        using (interrupt.Register(() => over.TrySetResult()))
        using (new PeriodicThread("world", Tick.Period, clock, () =>
            {
                // After a stall the world waits. Catching up in a burst would be a jump in time that no vehicle makes.
                for (
                    next = Math.Max(next, clock.Now - 3 * Tick.Period);
                    next <= clock.Now + Tick.Period / 2;
                    next += Tick.Period
                )
                {
                    Step();
                }
            }))
        {
            await over.Task;
        }

        return world.Summary() with
        {
            WallSeconds = world.Simulator.Time,
        };
    }
}
