using Akka.Actor;
using Tiller.Core.Geodesy;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Sensors.Localisation;

internal sealed class LocalisationActor : ReceiveActor
{
    public LocalisationActor(LocalisationSettings settings, MapFrame frame, VehicleSpec vehicle, Core.Routes.Route? route)
    {
        var stage = new Localiser(settings, frame, vehicle, route);
        Receive<Work<LocalisationInput, EgoState>>(work => Sender.Tell(work.RunOn(stage)));
    }
}
