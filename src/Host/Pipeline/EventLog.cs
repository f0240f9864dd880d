using Tiller.Host.Output;

namespace Tiller.Host.Pipeline;

/// <summary>What happened to the stack, in words. It keeps the newest events only, so a long run does not grow.</summary>
internal sealed class EventLog(IClock clock)
{
    private const int Capacity = 2000;
    private readonly Queue<DriveEvent> events = new();

    public void Add(string kind, string text)
    {
        lock (events)
        {
            if (events.Count == Capacity)
            {
                events.Dequeue();
            }

            events.Enqueue(new(Math.Round(clock.Now, 3), kind, text));
        }
    }

    public DriveEvent[] Snapshot()
    {
        lock (events)
        {
            return [.. events];
        }
    }
}
