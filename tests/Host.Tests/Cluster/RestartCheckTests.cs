using Tiller.Cluster.Gateways;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Host.Tests.Cluster;

public sealed class RestartCheckTests
{
    private const double Speed = 8.3,
        Braking = 4,
        Sigma = 0.08;

    [Theory]
    [InlineData(0, 0, 0, false)]
    [InlineData(0.15, 0, 0, false)]
    [InlineData(0, 1.5, 0, false)]
    [InlineData(0, 0, 1, true)]
    [InlineData(0.15, 0, 2, true)]
    [InlineData(0, 6, 0, true)]
    [InlineData(0, -1.5, 0, true)]
    [InlineData(0, 1.5, 0, true, 1)]
    [InlineData(0.15, 0, 0, false, 1)]
    public void The_first_pose_of_a_new_node_is_held_against_the_way_that_the_wheels_rolled(
        double steer,
        double ahead,
        double left,
        bool leaps,
        double fixAge = 0
    )
    {
        const double SteerScale = 0.85;
        var check = new RestartCheck(Cars.Ioniq5);
        var truth = new Pose(100, 50, 2);
        check.Leaps(new(0, 0, truth, Speed) { FixAge = fixAge });
        check.NodeEnded();
        var time = 0.0;
        while (time < 4)
        {
            time += Tick.Period;
            var speed = Math.Max(0, Speed - Braking * time);
            var distance = speed * Tick.Period;
            truth = truth.Advanced(distance, distance * Cars.Ioniq5.CurvatureAt(SteerScale * steer));
            check.Observe(new(time, 0, speed, steer, Gear.Drive));
        }

        var believed = truth with { Position = truth.ToMap(new(ahead, left)) };

        Assert.Equal(leaps, check.Leaps(new(time, 0, believed, 0) { PositionSigma = Sigma }));
    }

    [Fact]
    public void A_node_that_lives_judges_its_own_leaps()
    {
        var check = new RestartCheck(Cars.Ioniq5);
        check.NodeEnded();

        Assert.False(check.Leaps(new(0, 0, new(100, 0, 0), 0)));
        Assert.False(check.Leaps(new(1, 0, new(100, 5, 0), 0)));
    }
}
