using Tiller.Core.Planning;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// While the car stops for something that comes toward it, it moves toward its own side of the road. Half a metre often
/// decides whether the other gets past, and a standing car can no longer move sideways.
/// </summary>
internal static class LateralNudge
{
    /// <summary>The furthest that it moves from the route, in vehicle widths, so that it stays near its lane.</summary>
    private const double MaxShiftInWidths = 0.75;

    /// <summary>A smaller move than this, in vehicle widths, is not worth leaving the planner's path for.</summary>
    private const double MinShiftInWidths = 0.1;

    /// <summary>
    /// A side of the road that is wider than the other by this many vehicle widths has a second lane.
    /// </summary>
    private const double SecondLaneInWidths = 0.5;

    /// <summary>
    /// The path must be free for this many vehicle lengths beyond the stop, so that the car can go on.
    /// </summary>
    private const double FreeBeyondStopInLengths = 2;

    /// <param name="planned">The best plan so far.</param>
    /// <param name="scene">With a road, and every static obstacle.</param>
    /// <param name="planFor">Checks a path, and applies all the rules to it.</param>
    public static SpeedPlan WhileStopping(SpeedPlan planned, Scene scene, Func<Proposal, SpeedPlan> planFor)
    {
        var stop = planned
            .Constraints.Where(constraint => constraint.ApproachingOffset is not null)
            .MinBy(constraint => constraint.StopAt);
        if (stop is null || TargetOffset(stop.ApproachingOffset!.Value, scene) is not { } offset)
        {
            return planned;
        }

        var nudged = planFor(new Proposal(new LaneShift(scene).To(offset)));
        var stopsAt = Math.Max(stop.StopAt, EgoBraking.FirmStoppingDistance(scene));
        var isFree = nudged.Checked.Path.Length > stopsAt + FreeBeyondStopInLengths * scene.Vehicle.Length;
        var causesContact = nudged.Threat is { Touches: true } && planned.Threat is not { Touches: true };
        return isFree && !causesContact ? nudged : planned;
    }

    /// <summary>Null where moving away would take the car into another lane, or where there is no room.</summary>
    private static double? TargetOffset(double otherOffset, Scene scene)
    {
        var width = scene.Vehicle.Width;
        var car = scene.Road!.Car;
        var road = scene.Road.Route.At(car.Station);
        var movesRight = otherOffset > car.Offset;
        var widthOnThatSide = movesRight ? road.Right : road.Left;
        var widthOnOtherSide = movesRight ? road.Left : road.Right;
        var shift = Math.Min(widthOnThatSide - LaneShift.MinDistanceFromEdge(scene), MaxShiftInWidths * width);

        var isOwnSide = widthOnThatSide < widthOnOtherSide + SecondLaneInWidths * width;
        var isNearOwnLane = scene.DistanceFromRoute() < width;
        var isWorthwhile = shift > MinShiftInWidths * width;
        if (!isOwnSide || !isNearOwnLane || !isWorthwhile)
        {
            return null;
        }

        return movesRight ? -shift : shift;
    }
}
