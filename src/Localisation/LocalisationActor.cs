using Akka.Actor;
using Tiller.Core.Geodesy;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Localisation;

internal sealed class LocalisationActor : ReceiveActor
{
    public LocalisationActor(LocalisationSettings settings, MapFrame frame, VehicleSpec vehicle, Route? route)
    {
        var stage = new Localiser(settings, frame, vehicle, route);
        Receive<StageRequest<LocalisationInput, EgoState>>(work => Sender.Tell(work.RunOn(stage)));
    }
}
