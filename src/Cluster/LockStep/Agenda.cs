using Tiller.Core.Timing;

namespace Tiller.Cluster.LockStep;

/// <summary>
/// The queue of a discrete-event simulation. What is due at one instant happens in the order in which it was added.
/// </summary>
internal sealed class Agenda(double start)
{
    private readonly PriorityQueue<Func<Task>, (double Time, long Order)> due = new();
    private long added;

    /// <summary>The true time, which no PC knows.</summary>
    public SteppedClock Clock { get; } = new() { Now = start };

    public double Now => Clock.Now;

    public void At(double time, Func<Task> work) => due.Enqueue(work, (Math.Max(time, Now), added++));

    public void At(double time, Action work) => At(time, () =>
        {
            work();
            return Task.CompletedTask;
        });

    public async Task RunUntil(double time)
    {
        while (due.TryPeek(out _, out var next) && next.Time <= time)
        {
            Clock.Now = next.Time;
            await due.Dequeue()();
        }

        Clock.Now = time;
    }
}
