using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Behaviours;

public class BlameTests
{
    private static readonly Route Road = Roads.Straight(130, left: 1.6, right: 1.6);

    [Fact]
    public void A_blocked_plan_names_what_is_in_the_way_and_not_the_hedge_beside_it()
    {
        var hedge = Road.Box(15, -2, 30, 0.5) with { Id = 1, FirstSeen = -10 };

        Assert.Equal(2, PlanAmong(hedge, Road.Car(22, 0) with { Id = 2 }).ObstacleId);
    }

    [Fact]
    public void A_rule_names_its_road_user()
    {
        var plan = PlanAmong(
            Road.Car(80, 0, speed: 8) with
            {
                Id = 1,
            },
            Road.Pedestrian(22, -3, new(0, 1.2)) with
            {
                Id = 2,
            }
        );

        Assert.Equal((StopCause.Crossing, 2), (plan.Why.Cause, plan.ObstacleId));
    }

    [Fact]
    public void A_narrow_gap_is_given_as_the_reason_when_it_slows_the_car()
    {
        Obstacle Kerb(int id, double offset) =>
            Road.Box(6, offset, 4, 0.2) with
            {
                Id = id,
                Top = 0.3,
                FirstSeen = -10,
            };

        var plan = PlanAmong(Kerb(1, 1.42), Kerb(2, -1.42));

        Assert.Equal(StopCause.NarrowGap, plan.Why.Cause);
        Assert.InRange(plan.ObstacleId.Value, 1, 2);
    }

    [Fact]
    public void A_free_road_names_nothing() => Assert.Null(PlanAmong(Road.Car(30, 6)).ObstacleId);

    private static Core.Decisions.Plan PlanAmong(params Obstacle[] obstacles) =>
        new IdealDrive(On(Road), obstacles) { StartSpeed = 8 }
            .Run(0.05)
            .Cycles[0]
            .Plan;
}
