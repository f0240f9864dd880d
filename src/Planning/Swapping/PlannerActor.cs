using Akka.Actor;
using Akka.Event;
using Tiller.Core.Planning;

namespace Tiller.Planning.Swapping;

/// <summary>One planner. It answers each <see cref="Scene"/> with a <see cref="PlannerAnswer"/>.</summary>
internal sealed class PlannerActor : ReceiveActor
{
    private readonly Action dispose;

    public PlannerActor(PlannerDefinition definition)
    {
        var log = Context.GetLogger();
        var planner = new InlinePlannerHost(definition);
        dispose = planner.Dispose;

        // An exception travels in the answer and not through supervision: the parent is in the middle of a cycle,
        // and must roll back within it.
        Receive<Scene>(scene =>
        {
            var answer = planner.Run(scene);
            if (answer.Error is { } error)
            {
                log.Error(error, "the planner {0} threw", definition.Name);
            }

            Sender.Tell(answer);
        });
    }

    protected override void PostStop() => dispose();
}
