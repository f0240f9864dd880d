using Akka.Actor;
using Akka.Dispatch.SysMsg;
using Tiller.Core.Planning;

namespace Tiller.Planning.Swapping;

/// <summary>Runs a planner as a child actor, on a thread of its own.</summary>
internal sealed class ActorPlannerHost : IPlannerHost
{
    /// <summary>Pinned, so a planner that hangs takes only its own thread with it.</summary>
    private const string Dispatcher = "stage-dispatcher";

    private readonly CancellationTokenSource disposal = new();
    private readonly ActorSystem system;
    private readonly IActorRef parent;
    private readonly IActorRef child;
    private Task<PlannerAnswer>? lastCall;

    /// <param name="context">The parent's. Call this while the parent handles a message.</param>
    /// <param name="definition">The planner to run.</param>
    /// <param name="number">
    /// Keeps the actor's name apart from that of an earlier one, which may not have stopped.
    /// </param>
    public ActorPlannerHost(IActorContext context, PlannerDefinition definition, int number)
    {
        system = context.System;
        parent = context.Self;
        var props = Props.Create(() => new PlannerActor(definition)).WithDispatcher(Dispatcher);
        child = context.ActorOf(props, $"{Uri.EscapeDataString(definition.Name)}-{number}");
    }

    public Task<PlannerAnswer> Plan(Scene scene)
    {
        lastCall = child.Ask<PlannerAnswer>(scene, Timeout.InfiniteTimeSpan, disposal.Token);
        return lastCall;
    }

    /// <summary>Any thread may call this.</summary>
    public void Dispose()
    {
        system.Stop(child);
        if (lastCall is { IsCompleted: false })
        {
            disposal.Cancel();
            DetachChild();
        }

        disposal.Dispose();
    }

    /// <summary>
    /// A busy actor stops only when its thread returns, which may be never, and a parent cannot stop before its
    /// children. So the parent is told that the child is gone, by the system message that the child would send. Akka
    /// has no ordinary call for this. If the child does stop later, its own message is ignored.
    /// </summary>
    private void DetachChild() =>
        ((IInternalActorRef)parent).SendSystemMessage(
            new DeathWatchNotification(child, existenceConfirmed: true, addressTerminated: false)
        );
}
