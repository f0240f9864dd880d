using System.Collections.Concurrent;

namespace Tiller.Core.Events;

/// <summary>
/// Hands items to a consumer that may block, such as a paused terminal, on a thread of its own. Adding never waits:
/// once the queue is full, new items are dropped.
/// </summary>
internal sealed class BackgroundQueue<T> : IDisposable
{
    private const int Capacity = 2000;

    /// <summary>How long disposal waits for what is still queued.</summary>
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromSeconds(2);

    private readonly BlockingCollection<T> items = new(Capacity);
    private readonly Thread thread;

    /// <param name="name">For debuggers.</param>
    /// <param name="consume">Takes each item, in order.</param>
    public BackgroundQueue(string name, Action<T> consume)
    {
        thread = new(() => Consume(consume)) { Name = name, IsBackground = true };
        thread.Start();
    }

    public void Add(T item)
    {
        lock (items)
        {
            if (!items.IsAddingCompleted)
            {
                items.TryAdd(item);
            }
        }
    }

    public void Dispose()
    {
        lock (items)
        {
            items.CompleteAdding();
        }

        thread.Join(DrainTimeout);
    }

    private void Consume(Action<T> consume)
    {
        foreach (var item in items.GetConsumingEnumerable())
        {
            try
            {
                consume(item);
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // A writer that fails costs only the message. On this thread, an exception would end the process.
            }
        }
    }
}
