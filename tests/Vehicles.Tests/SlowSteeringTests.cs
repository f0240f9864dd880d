using Tiller.Vehicles.Links;

namespace Tiller.Vehicles.Tests;

public class SlowSteeringTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(-1, true)]
    public void Wheels_that_are_still_on_their_way_are_not_reversed(int sign, bool isReversed)
    {
        const int DeadTicks = 15;
        static double Command(int tick) => tick < 100 ? -0.3 : 0.025;
        var estimator = new SteeringGainEstimator();
        var wheels = 0.0;
        var wasReversed = false;

        for (var tick = 0; tick < 200; tick++)
        {
            wheels += 0.07 * (sign * Command(tick - DeadTicks) - wheels);
            estimator.Observe(Command(tick), wheels);
            wasReversed |= estimator.IsReversed;
        }

        Assert.Equal(isReversed, wasReversed);
    }
}
