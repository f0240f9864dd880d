using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Behaviours;

public class CloseTrafficTests
{
    private const double Speed = 4;

    private static readonly Route Road = Roads.Straight(130, left: 1.6, right: 1.6);

    [Fact]
    public void A_short_gap_to_a_leader_of_the_same_speed_is_opened_gently() =>
        Assert.InRange(PlanWith(Road.Cyclist(29, 0, Speed)).Trajectory.Speeds[0], Speed - 1.01, Speed - 0.5);

    [Fact]
    public void It_does_not_stop_for_someone_who_crosses_behind_it() =>
        Assert.Null(PlanWith(Road.Pedestrian(17, -2.5, new(1, 1))).Why);

    [Fact]
    public void It_does_not_stop_for_a_follower_that_is_a_little_out_of_line() =>
        Assert.Null(PlanWith(Road.Cyclist(10, -1.65, Speed + 1)).Why);

    private static Plan PlanWith(Obstacle other) =>
        new IdealDrive(On(Road), other) { StartSpeed = Speed, Start = new(20, 0, 0) }
            .Run(0.05)
            .Cycles[0]
            .Plan;
}
