using Tiller.Core.Timing;

namespace Tiller.Core.Events;

/// <summary>What happened to the stack, in words. It keeps the newest events only, so a long run does not grow.</summary>
internal sealed class EventJournal(IClock clock)
{
    private const int Capacity = 2000;
    private readonly Queue<DriveEvent> events = new();

    /// <summary>Raised on the thread that added the event.</summary>
    public event Action<DriveEvent>? Added;

    /// <summary>Of stages and of nodes, over the whole run.</summary>
    public int Restarts { get; private set; }

    public double Now => clock.Now;

    public void Add(string kind, string text)
    {
        var happened = new DriveEvent(clock.Now, kind, text);
        lock (events)
        {
            if (events.Count == Capacity)
            {
                events.Dequeue();
            }

            events.Enqueue(happened);
            Restarts += kind == "restart" ? 1 : 0;
        }

        Added?.Invoke(happened);
    }

    /// <summary>For a complaint that would otherwise repeat many times a second.</summary>
    public void AddOnce(string kind, string text)
    {
        const double Quiet = 10;
        lock (events)
        {
            if (events.Any(earlier => earlier.Text == text && clock.Now - earlier.Time < Quiet))
            {
                return;
            }
        }

        Add(kind, text);
    }

    /// <summary>With times that count from a drive's start.</summary>
    public DriveEvent[] Since(double origin) => [.. Snapshot().Select(happened => happened with { Time = Math.Max(0, happened.Time - origin) })];

    public DriveEvent[] Snapshot()
    {
        lock (events)
        {
            return [.. events];
        }
    }
}
