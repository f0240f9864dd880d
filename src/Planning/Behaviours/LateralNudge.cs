using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// While the car stops for something that comes toward it, it edges to its own side of the road. Half a metre often
/// decides whether the other gets by, and a car that stands can no longer gain it.
/// </summary>
internal static class LateralNudge
{
    /// <summary>The furthest that it moves from the route, in vehicle widths.</summary>
    private const double MaxShift = 0.75;

    /// <summary>A smaller move than this, in vehicle widths, is not worth leaving the planner's path for.</summary>
    private const double LeastShift = 0.1;

    /// <summary>A side that is wider than the other by this many vehicle widths has a second lane.</summary>
    private const double SecondLane = 0.5;

    /// <summary>So that the car can go on, the path must be free this many vehicle lengths beyond the stop.</summary>
    private const double RoomToGoOn = 2;

    /// <param name="planned">The best plan so far.</param>
    /// <param name="scene">With everything that stands.</param>
    /// <param name="planFor">Checks a path, and sets it against all the rules.</param>
    public static SpeedPlan WhileStopping(SpeedPlan planned, Scene scene, Func<Proposal, SpeedPlan> planFor)
    {
        var stop = planned.Constraints.Where(hold => hold.ApproachingAt is not null).MinBy(hold => hold.At);
        if (stop is null || Refuge(stop.ApproachingAt!.Value, scene) is not { } offset)
        {
            return planned;
        }

        var edging = planFor(new(new LaneShift(scene).To(offset)));
        var restsAt = Math.Max(stop.At, ArrivalTimeProfile.StoppingDistance(scene, TrafficRules.FirmShare));
        var isFree = edging.Checked.Path.Length > restsAt + RoomToGoOn * scene.Vehicle.Length;
        var isWorse = edging.Threat?.Touches == true && planned.Threat?.Touches != true;
        return isFree && !isWorse ? edging : planned;
    }

    /// <summary>Null where moving away would take the car into another lane, or where there is no room.</summary>
    private static double? Refuge(double otherOffset, Scene scene)
    {
        var width = scene.Vehicle.Width;
        var car = scene.Road!.Car;
        var road = scene.Road.Route.At(car.Station);
        var side = otherOffset > car.Offset ? -1 : 1;
        var (near, far) = side < 0 ? (road.Right, road.Left) : (road.Left, road.Right);
        var shift = Math.Min(near - (0.5 + EvasiveManoeuvre.EdgeGap) * width, MaxShift * width);
        var isOwnSide = near < far + SecondLane * width;
        var isInItsLane = Math.Abs(car.Offset) < width;
        return isOwnSide && isInItsLane && shift > LeastShift * width ? side * shift : null;
    }
}
