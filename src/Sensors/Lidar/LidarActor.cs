using Akka.Actor;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Sensors.Lidar;

internal sealed class LidarActor : ReceiveActor
{
    public LidarActor(LidarSettings settings, LidarMount mount)
    {
        var stage = new LidarStage(settings, mount);
        Receive<StageRequest<LidarPackets, Sweep>>(request => Sender.Tell(request.RunOn(stage)));
    }
}
