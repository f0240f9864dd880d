using Tiller.Core.Timing;

namespace Tiller.Core.Events;

/// <summary>
/// What happened to the stack, in words. It keeps the newest events only, so a long run does not grow.
/// </summary>
internal sealed class EventJournal(IClock clock)
{
    private const int Capacity = 2000;

    /// <summary>Seconds within which <see cref="AddOnce"/> does not repeat a text.</summary>
    private const double RepeatInterval = 10;

    private readonly Queue<DriveEvent> events = new();

    /// <summary>Raised on the thread that added the event.</summary>
    public event Action<DriveEvent>? Added;

    /// <summary>Of stages and of nodes, over the whole run.</summary>
    public int Restarts { get; private set; }

    public IClock Clock => clock;

    public double Now => clock.Now;

    public void Add(string kind, string text)
    {
        var happened = new DriveEvent(clock.Now, kind, text);
        Action<DriveEvent>? handlers;
        lock (events)
        {
            handlers = Added;
            if (events.Count == Capacity)
            {
                events.Dequeue();
            }

            events.Enqueue(happened);
            if (kind == "restart")
            {
                Restarts++;
            }
        }

        handlers?.Invoke(happened);
    }

    /// <summary>Gives a handler the events so far, and then each new one, none of them twice.</summary>
    public void Subscribe(Action<DriveEvent> handler)
    {
        DriveEvent[] earlier;
        lock (events)
        {
            earlier = [.. events];
            Added += handler;
        }

        Array.ForEach(earlier, handler);
    }

    /// <summary>For a complaint that would otherwise repeat many times a second.</summary>
    /// <returns>Whether it was added.</returns>
    public bool AddOnce(string kind, string text)
    {
        lock (events)
        {
            if (events.Any(earlier => earlier.Text == text && clock.Now - earlier.Time < RepeatInterval))
            {
                return false;
            }
        }

        Add(kind, text);
        return true;
    }

    /// <summary>With times that count from a drive's start.</summary>
    public DriveEvent[] Since(double origin) =>
        [.. Snapshot().Select(happened => happened with { Time = Math.Max(0, happened.Time - origin) })];

    public DriveEvent[] Snapshot()
    {
        lock (events)
        {
            return [.. events];
        }
    }
}
