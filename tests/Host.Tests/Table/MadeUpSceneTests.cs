using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Settings;
using Tiller.Runtime;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Table;

public class MadeUpSceneTests
{
    [Fact]
    public async Task A_simulators_object_list_stands_in_for_the_LiDAR_and_perception()
    {
        var clock = new SteppedClock();
        var settings = SettingsLoader.Load();
        var scene = new WarmUpScene(settings.Vehicle.Lidar);
        await using var stack = new DrivingStack(
            new(settings, settings.Vehicle, WarmUpScene.Course, WarmUpScene.Frame),
            clock
        );

        for (var tick = 0; tick < 25; tick++)
        {
            clock.Now = tick * Tick.Period;
            foreach (var input in scene.InputsAt(tick))
            {
                await stack.Settle(
                    input is LidarPackets ? new ObjectList(new(clock.Now, tick, []) { Range = 60 }) : input
                );
            }

            stack.Command();
        }

        Assert.All(stack.Status().Channels, channel => Assert.Equal("ok", channel.State));
        Assert.True(stack.Command().Throttle > 0);
    }

    /// <summary>
    /// Code that the warm-up does not reach is compiled during the drive, and may then miss its deadline.
    /// </summary>
    [Theory]
    [InlineData("ioniq5", true)]
    [InlineData("automata", false)]
    public async Task The_warm_up_gets_as_far_as_a_plan_around_obstacles(string vehicle, bool mustTrack)
    {
        var last = await WarmUp.Run(Setups.Of(SettingsLoader.Load($"tiller.vehicle={vehicle}")));

        Assert.NotEmpty(last.Newest(Topics.Obstacles).Obstacles);
        Assert.True(!mustTrack || last.Newest(Topics.Obstacles).Obstacles.Any(obstacle => obstacle.IsMoving));
        Assert.InRange(last.Newest(Topics.Commands).Plan.CaptureTime, 0.7, 1);
    }
}
