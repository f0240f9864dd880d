using Tiller.Core.Geometry;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Tests;

public class AccelerationLimitTests
{
    [Theory]
    [InlineData("a cyclist ahead", 0.5, 5, 4.3)]
    [InlineData("a car ahead", 1.8, 5, 3.6)]
    [InlineData("a motorcycle ahead", 0.8, 14, 12.6)]
    [InlineData("a walker ahead", 0.5, 1.4, 0)]
    [InlineData("a cyclist who comes toward the car", 0.5, -5, -3.6)]
    public void Only_a_cyclist_ahead_is_not_believed_to_brake_at_14_m_s2(
        string what,
        double width,
        double speed,
        double expected
    )
    {
        var back = new Detection([new(new(10, -width / 2), 0, 1), new(new(10, width / 2), 0, 1)], 20, 0, default);
        var measured = new Vec2(speed - 1.4 * Math.Sign(speed), 0);

        var velocity = AccelerationLimit.Apply(new(speed, 0), measured, interval: 0.1, back, isOccluded: false);

        Assert.True(Math.Abs(velocity.X - expected) < 1e-6, $"{what}: {velocity}");
    }
}
