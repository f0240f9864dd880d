using System.Collections.Concurrent;
using Tiller.Cluster.Nodes;
using Tiller.Core.Messages;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.LockStep;

/// <summary>
/// One life of a real node in lock-step, from its start to its death. It stands in for the node's threads, timers and
/// actor. Work takes no simulated time.
/// </summary>
internal sealed class SimulatedPc : IAsyncDisposable
{
    /// <summary>In seconds. A thread wakes about this long after its period begins.</summary>
    private const double WakeLatency = 0.003;

    /// <summary>What a PC's socket buffers hold while it is frozen: a few seconds of its traffic.</summary>
    private const int MaxBacklog = 1000;

    private readonly ConcurrentQueue<object> inbox = new();
    private readonly Queue<Action<ClusterNode>> backlog = new();
    private readonly Agenda agenda;
    private double frozenUntil = double.NegativeInfinity;
    private bool isCommandDue;

    public SimulatedPc(StackSetup setup, NodeOptions options, Agenda agenda)
    {
        this.agenda = agenda;
        Node = new(setup, options, inbox.Enqueue);
        Node.Stack.Commanded += () => isCommandDue = true;
        Every(NodeRouter.PollPeriod, node => node.Router.Poll());
        Every(NodeRouter.ReportPeriod, node => node.Router.Report());
        if (Node.Control is { } control)
        {
            Every(Tick.Period, _ =>
            {
                control.Tick();
                isCommandDue = true;
            });
        }
    }

    public ClusterNode Node { get; }

    public bool IsAlive { get; private set; } = true;

    private bool IsFrozen => agenda.Now < frozenUntil;

    /// <summary>Gives a message to the node's inbox.</summary>
    public Task Post(object message) => Run(_ => inbox.Enqueue(message));

    /// <summary>Does something on this PC with all that follows from it: now, or when the PC wakes.</summary>
    public async Task Run(Action<ClusterNode> work)
    {
        if (IsFrozen && backlog.Count < MaxBacklog)
        {
            backlog.Enqueue(work);
        }

        if (IsFrozen || !IsAlive)
        {
            return;
        }

        work(Node);
        do
        {
            await Node.Stack.Settle();
        } while (DoNextThing());
    }

    public void Freeze(double seconds)
    {
        frozenUntil = Math.Max(frozenUntil, agenda.Now + seconds);
        agenda.At(frozenUntil, Wake);
    }

    public async ValueTask DisposeAsync()
    {
        if (IsAlive)
        {
            IsAlive = false;
            await Node.Stack.DisposeAsync();
        }
    }

    /// <summary>
    /// The worst order: the threads that command run first, on what they knew before, and the backlog is read after.
    /// </summary>
    private async Task Wake()
    {
        if (IsFrozen)
        {
            return;
        }

        await Run(node => node.Control?.Tick());
        while (backlog.TryDequeue(out var work))
        {
            await Run(work);
        }
    }

    private bool DoNextThing()
    {
        if (isCommandDue)
        {
            isCommandDue = false;
            Node.Control?.SendCommand();
            return true;
        }

        if (inbox.TryDequeue(out var message))
        {
            Node.Router.Receive(message);
            return true;
        }

        return false;
    }

    /// <summary>A timer misses its turns while the PC is frozen, and does not make up for them.</summary>
    private void Every(double period, Action<ClusterNode> work)
    {
        var turn = (long)Math.Ceiling(agenda.Now / period);
        agenda.At(turn * period + WakeLatency, Fire);

        async Task Fire()
        {
            if (IsAlive)
            {
                turn++;
                agenda.At(turn * period + WakeLatency, Fire);
                await (IsFrozen ? Task.CompletedTask : Run(work));
            }
        }
    }
}
