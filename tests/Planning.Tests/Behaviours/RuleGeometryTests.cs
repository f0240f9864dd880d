using Tiller.Core.Routes;
using Tiller.Planning.Behaviours;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Tests.Behaviours;

/// <summary>The lane test and the stopping distance that all the rules share.</summary>
public class RuleGeometryTests
{
    private static readonly Route Road = Roads.Straight(100);

    [Theory]
    [InlineData(0, 0, true, false)]
    [InlineData(3, 0, false, true)]
    [InlineData(-1.5, 0, false, false)]
    [InlineData(-1.5, 0.4, true, false)]
    [InlineData(1.5, 0.4, true, true)]
    public void The_lane_stays_on_the_route_and_the_band_moves_with_the_car(
        double offset,
        double margin,
        bool overlapsLane,
        bool overlapsBand
    )
    {
        var scene = Traffic.EmptyScene(Cars.Ioniq5, Road, speed: 0, offset: 3);

        var pedestrian = FrenetProjection.Of(Road.Pedestrian(30, offset), scene.Road, scene.Vehicle.Length);

        Assert.Equal(overlapsLane, pedestrian.OverlapsEgoLane(scene, margin));
        Assert.Equal(overlapsBand, pedestrian.OverlapsEgoBand(scene, margin));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(-10)]
    public void The_stopping_distance_includes_the_vehicles_delay_in_either_gear(double speed)
    {
        var vehicle = Cars.Ioniq5 with { Delay = 0.3, MaxBraking = 5 };

        var scene = Traffic.EmptyScene(vehicle, Road, speed);

        // 0.5 s at 10 m/s, and then 10² / (2 · 5) m.
        Assert.Equal(15, EgoBraking.ShortestStoppingDistance(scene), 1e-9);
    }
}
