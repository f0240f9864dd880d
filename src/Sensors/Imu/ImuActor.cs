using Akka.Actor;
using Tiller.Core.Messages;
using Tiller.Core.Stages;

namespace Tiller.Sensors.Imu;

internal sealed class ImuActor : ReceiveActor
{
    public ImuActor()
    {
        var stage = new ImuStage();
        Receive<StageRequest<ImuSample, ImuSample>>(request => Sender.Tell(request.RunOn(stage)));
    }
}
