using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Host.Settings;
using Tiller.Runtime.Monitoring;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Supervision;

public class HealthTests
{
    private static readonly EgoState Sound = new(0, 1, default, 0);

    [Fact]
    public void A_value_that_is_not_a_number_stops_the_car()
    {
        EgoState[] spoilt =
        [
            Sound with
            {
                CaptureTime = double.NaN,
            },
            Sound with
            {
                WheelAge = double.NaN,
            },
            Sound with
            {
                FixAge = double.NaN,
            },
            Sound with
            {
                PositionSigma = double.NaN,
            },
            Sound with
            {
                Speed = double.NaN,
            },
        ];

        Assert.Null(Assess(Sound));
        Assert.All(spoilt, ego => Assert.Equal(0, Assess(ego)?.MaxSpeed));
    }

    private static Restriction Assess(EgoState ego)
    {
        var settings = SettingsLoader.Load();
        var setup = new StackSetup(settings, Cars.Ioniq5, new() { SpeedLimit = 5 }, settings.Frame);
        var topics = new TopicMonitor();
        topics.NoteDelivered(Topics.Plans, new Plan(0, 1, "test", new(new DrivePath([default]), [0], 0), new(0, 0)));
        topics.NoteDelivered(Topics.Ego, ego);
        var motion = new MotionMonitor(settings.Health, setup.Course, setup.Vehicle, topics, perception: null);
        return new HealthMonitor(setup, topics, [], motion).Assess(0);
    }
}
