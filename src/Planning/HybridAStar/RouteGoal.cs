using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.HybridAStar;

/// <summary>Hybrid A* needs a goal, so on a road it is given a pose on the route ahead.</summary>
internal static class RouteGoal
{
    /// <summary>To keep its speed, a car needs a path for this many seconds at the speed limit.</summary>
    private const double HorizonTime = 3.5;

    /// <summary>The same for a slow car, in vehicle lengths.</summary>
    private const double MinHorizonLengths = 5;

    /// <summary>The goal lies this many horizons ahead, so that one search serves for many cycles.</summary>
    private const double GoalHorizons = 1.5;

    /// <summary>The route must be free this many vehicle lengths before and after it, to get there and on.</summary>
    private const double FreeLengths = 2;

    /// <summary>Free means a gap of the vehicle's width over this.</summary>
    private const double FreeGapDivisor = 3;

    /// <summary>The goal moves on by half a vehicle length up to this many times. The road may be blocked.</summary>
    private const int MaxShifts = 20;

    /// <summary>In vehicle widths. The car does not stop at this goal, so it need not be met exactly.</summary>
    private const double ToleranceWidths = 0.25;

    /// <summary>The same for the heading, in radians.</summary>
    private const double HeadingTolerance = 0.1;

    /// <summary>How much path a car on a road needs ahead of it, in metres.</summary>
    public static double Horizon(Scene scene) =>
        Math.Max(MinHorizonLengths * scene.Vehicle.Length, HorizonTime * scene.Course.SpeedLimit);

    /// <summary>A pose on the route well beyond the horizon, moved on past whatever stands there.</summary>
    public static Goal For(Scene scene, RouteAhead road)
    {
        var length = scene.Vehicle.Length;
        var width = scene.Vehicle.Width;
        bool IsFree(double station) =>
            scene.Space.Clearance(road.Route.At(station).Pose, width) > width / FreeGapDivisor;
        bool IsFreeAround(double station) =>
            IsFree(station - FreeLengths * length) && IsFree(station) && IsFree(station + FreeLengths * length);

        var goalStation = road.Car.Station + GoalHorizons * Horizon(scene);
        for (var shifts = 0; shifts < MaxShifts && !IsFreeAround(goalStation); shifts++)
        {
            goalStation += length / 2;
        }

        var place = road.Route.At(Math.Min(goalStation, road.EndStation));
        return new(place.Position, ToleranceWidths * width, place.Yaw, HeadingTolerance);
    }
}
