using Akka.Actor;
using Tiller.Core.Decisions;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Planning.Behaviours;

namespace Tiller.Planning;

internal sealed class PlanningActor : ReceiveActor
{
    private readonly Action dispose;

    public PlanningActor(PlanningSettings settings, VehicleSpec vehicle, Course course)
    {
        var stage = new PlanningStage(settings, vehicle, course);
        dispose = stage.Dispose;
        Receive<StageRequest<PlanningInput, Plan>>(work => Sender.Tell(work.RunOn(stage)));
    }

    protected override void PostStop() => dispose();
}
