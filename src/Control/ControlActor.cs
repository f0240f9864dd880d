using Akka.Actor;
using Tiller.Control.Settings;
using Tiller.Core.Decisions;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Control;

internal sealed class ControlActor : ReceiveActor
{
    public ControlActor(ControlSettings settings, VehicleSpec vehicle)
    {
        var controller = new Controller(settings, vehicle);
        Receive<StageRequest<ControlInput, ControlOutput>>(work => Sender.Tell(work.RunOn(controller)));
    }
}
