using Akka.Actor;
using Tiller.Core.Geodesy;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Sensors.Localisation;

internal sealed class LocalisationActor : ReceiveActor
{
    public LocalisationActor(LocalisationSettings settings, MapFrame frame, VehicleSpec vehicle)
    {
        var stage = new Localiser(settings, frame, vehicle);
        Receive<Work<LocalisationInput, EgoState>>(work => Sender.Tell(work.RunOn(stage)));
    }
}
