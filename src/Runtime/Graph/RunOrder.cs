namespace Tiller.Runtime.Graph;

/// <summary>
/// Decides when a stage whose inputs have arrived may run. This one, for real time, lets each run at once.
/// </summary>
internal class RunOrder
{
    /// <summary>Completes when no message is on its way and no stage has work. Only lock-step knows that.</summary>
    public virtual Task Idle => Task.CompletedTask;

    /// <summary>Counts messages as they enter the graph, are copied, or (negative) reach their end.</summary>
    public virtual void AddInFlight(int messages) { }

    /// <param name="row">The stage's place in the table.</param>
    /// <param name="run">
    /// Returns at once. The run counts as a message in flight, and becomes the stage's output.
    /// </param>
    public virtual void Request(int row, Action run) => run();

    /// <summary>The graph has ended, so nothing is to be waited for.</summary>
    public virtual void Abandon() { }
}

/// <summary>
/// Runs one stage at a time, in the table's order, and only when every message has reached all its subscribers.
/// Thread timing then decides nothing, so a drive repeats to the byte.
/// </summary>
internal sealed class LockStepOrder : RunOrder
{
    private readonly Lock mutex = new();
    private readonly PriorityQueue<Action, int> ready = new();
    private TaskCompletionSource? idle;
    private int inFlight;
    private bool abandoned;

    public override Task Idle
    {
        get
        {
            lock (mutex)
            {
                if (inFlight == 0 || abandoned)
                {
                    return Task.CompletedTask;
                }

                idle ??= new(TaskCreationOptions.RunContinuationsAsynchronously);
                return idle.Task;
            }
        }
    }

    public override void AddInFlight(int messages)
    {
        lock (mutex)
        {
            inFlight += messages;
            if (inFlight > 0)
            {
                return;
            }

            if (ready.TryDequeue(out var run, out _))
            {
                inFlight++;
                run();
            }
            else
            {
                idle?.TrySetResult();
                idle = null;
            }
        }
    }

    public override void Request(int row, Action run)
    {
        lock (mutex)
        {
            ready.Enqueue(run, row);
        }
    }

    public override void Abandon()
    {
        lock (mutex)
        {
            abandoned = true;
            idle?.TrySetResult();
        }
    }
}
