namespace Tiller.Core.Timing;

/// <summary>
/// Does something at a steady rate on a thread of its own. Timers and Akka's scheduler share the thread pool, and
/// stop when it is starved.
/// </summary>
internal sealed class PeriodicThread : IDisposable
{
    private readonly AutoResetEvent wake = new(false);
    private readonly Thread thread;
    private volatile bool stopping;

    /// <param name="name">For debuggers.</param>
    /// <param name="period">In seconds. Periods that were missed are skipped, not made up for.</param>
    /// <param name="clock">A clock that runs in real time.</param>
    /// <param name="action">What to do.</param>
    public PeriodicThread(string name, double period, IClock clock, Action action)
    {
        TimerResolution.Raise();
        thread = new(() => Run(period, clock, action))
        {
            Name = name,
            IsBackground = true,
            Priority = ThreadPriority.Highest,
        };
        thread.Start();
    }

    /// <summary>Runs the action once more, now.</summary>
    public void Wake() => wake.Set();

    public void Dispose()
    {
        stopping = true;
        wake.Set();
        thread.Join();
    }

    private void Run(double period, IClock clock, Action action)
    {
        while (!stopping)
        {
            var due = (Math.Floor(clock.Now / period) + 1) * period;
            action();
            var milliseconds = Math.Ceiling((due - clock.Now) * 1000);
            var longestWait = 1000 * period + 1;
            wake.WaitOne((int)Math.Clamp(milliseconds, 0, longestWait));
        }
    }
}
