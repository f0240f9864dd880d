using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Host.Pipeline;
using Tiller.Host.Supervision;

namespace Tiller.Host.Tests.Supervision;

public class HealthTests
{
    private static readonly EgoState Sound = new(0, 1, default, 0);

    [Fact]
    public void A_value_that_is_not_a_number_stops_the_car()
    {
        EgoState[] spoilt =
        [
            Sound with { CaptureTime = double.NaN },
            Sound with { WheelAge = double.NaN },
            Sound with { FixAge = double.NaN },
            Sound with { PositionSigma = double.NaN },
            Sound with { Speed = double.NaN },
        ];

        Assert.Null(Assess(Sound));
        Assert.All(spoilt, ego => Assert.Equal(0, Assess(ego)?.MaxSpeed));
    }

    private static Restriction Assess(EgoState ego)
    {
        var board = new Board { Plan = new(0, 1, "test", new(new DrivePath([default]), [0], 0), new(0, 0)) };
        board.Poses = board.Poses.With(ego);
        var motion = new MotionMonitor(Defaults.Of<HealthSettings>(), new() { SpeedLimit = 5 }, Cars.Ioniq5, board, new(Stage.Perception));
        return new HealthMonitor(Defaults.Of<HealthSettings>(), 5, board, [], motion).Assess(0);
    }
}
