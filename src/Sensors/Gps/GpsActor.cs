using Akka.Actor;
using Tiller.Core.Messages;
using Tiller.Core.Stages;

namespace Tiller.Sensors.Gps;

internal sealed class GpsActor : ReceiveActor
{
    public GpsActor(bool byReceiverTime)
    {
        var stage = new GpsStage(byReceiverTime ? new() : null);
        Receive<StageRequest<GpsBytes, GpsFix>>(request => Sender.Tell(request.RunOn(stage)));
    }
}
