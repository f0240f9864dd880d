using Akka.Actor;
using Tiller.Core.Decisions;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Guarding;

internal sealed class GuardActor : ReceiveActor
{
    public GuardActor(VehicleSpec vehicle, Course course)
    {
        var guard = new Guard(vehicle, course);
        Receive<StageRequest<GuardInput, ControlOutput>>(work => Sender.Tell(work.RunOn(guard)));
    }
}
