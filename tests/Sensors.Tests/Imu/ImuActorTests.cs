using Akka.Actor;
using Akka.TestKit.Xunit2;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Sensors.Imu;

namespace Tiller.Sensors.Tests.Imu;

public class ImuActorTests : TestKit
{
    [Theory]
    [InlineData(double.NaN, 0, 0, 0)]
    [InlineData(0, 1.2, 0, 0)]
    [InlineData(0, 0, double.PositiveInfinity, 0)]
    [InlineData(0, 0, 1e30, 0)]
    [InlineData(0, 0, 0, -40)]
    public void An_impossible_sample_is_answered_with_nothing(double roll, double pitch, double yaw, double yawRate) =>
        Assert.Null(Answer(new(0, 0, roll, pitch, yaw, yawRate), null));

    [Fact]
    public void Angles_are_wrapped_and_the_sequence_carries_on()
    {
        var sample = Answer(new(1, 0, Math.Tau - 0.1, 0, 3 * Math.Tau + 1, 0.2), new(0, 7, 0, 0, null, 0));

        Assert.Equal(8, sample.Sequence);
        Assert.Equal(-0.1, sample.Roll, 1e-9);
        Assert.Equal(1, sample.TrueYaw.Value, 1e-9);
    }

    private ImuSample Answer(ImuSample sample, ImuSample last)
    {
        Sys.ActorOf(Props.Create(() => new ImuActor()))
            .Tell(new StageRequest<ImuSample, ImuSample>(sample, last), TestActor);
        return ExpectMsg<StageResult<ImuSample>>().Output;
    }
}
