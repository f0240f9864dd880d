using Akka.Actor;
using Tiller.Core.Decisions;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Planning.Behaviours;
using Tiller.Planning.Swapping;

namespace Tiller.Planning;

/// <summary>
/// The planning stage, with a child actor for each planner. Within a cycle it blocks until the active planner answers,
/// so that the stage stays plain sequential code. Every such wait has a deadline.
/// </summary>
internal sealed class PlanningActor : ReceiveActor
{
    private int plannersStarted;

    public PlanningActor(
        PlanningSettings settings,
        VehicleSpec vehicle,
        Course course,
        Func<string, PlannerDefinition> findPlanner,
        bool isLockStep
    )
    {
        var stage = new PlanningStage(settings, vehicle, course, new(findPlanner, StartChild, isLockStep));
        Context.ActorOf(Props.Create(() => new Disposer(stage)), "disposer");
        Receive<StageRequest<PlanningInput, Plan>>(work => Sender.Tell(work.RunOn(stage)));
    }

    public static Props CreateProps(PlanningSettings settings, VehicleSpec vehicle, Course course, bool isLockStep)
    {
        var findPlanner = PlannerCatalogue.Finder(settings, vehicle);
        return Props.Create(() => new PlanningActor(settings, vehicle, course, findPlanner, isLockStep));
    }

    /// <summary>A planner's own faults come back as answers, so any other failure of a child is the stage's.</summary>
    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(_ => Directive.Escalate);

    private ActorPlannerHost StartChild(PlannerDefinition definition)
    {
        plannersStarted++;
        return new(Context, definition, plannersStarted);
    }

    /// <summary>
    /// Disposes of the stage as soon as the parent begins to stop, which detaches any planner that hangs. The parent's
    /// own PostStop cannot do that, because Akka calls it only after every child has stopped.
    /// </summary>
    private sealed class Disposer(IDisposable stage) : ReceiveActor
    {
        protected override void PostStop() => stage.Dispose();
    }
}
