using Akka.Actor;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Perception.Settings;

namespace Tiller.Perception;

internal sealed class PerceptionActor : ReceiveActor
{
    public PerceptionActor(PerceptionSettings settings, VehicleSpec vehicle)
    {
        var stage = new PerceptionStage(settings, vehicle);
        Receive<StageRequest<PerceptionInput, ObstacleMap>>(request => Sender.Tell(request.RunOn(stage)));
    }
}
