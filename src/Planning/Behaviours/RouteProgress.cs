using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Finds the car's station on the course's route. Progress comes from position alone, never from the number of calls.
/// </summary>
internal static class RouteProgress
{
    /// <summary>
    /// The search covers this many times the straight distance from the last station, since the route may bend. A half
    /// circle is 1.57 times as long as its chord.
    /// </summary>
    private const double SearchFactor = 1.6;

    /// <summary>A car more than this many vehicle lengths beyond an end of the route is not on it.</summary>
    private const double MaxBeyondEndInLengths = 2;

    /// <summary>
    /// In radians, about 70°. From a greater angle to the route, a road planner may not find its way.
    /// </summary>
    private const double MaxHeadingError = 1.2;

    /// <summary>
    /// The last lap ends this many wheelbases past its start, so that an early stop still completes it.
    /// </summary>
    private const double LapOverrunInWheelbases = 0.5;

    /// <summary>
    /// Searches the whole route only at the start, or while the car is lost. So a place where the route crosses itself
    /// cannot make the car skip a loop.
    /// </summary>
    public static RouteAhead? Advance(Course course, VehicleSpec vehicle, Progress? last, Pose pose)
    {
        if (course.Route is not { } route)
        {
            return null;
        }

        if (last is null or { Lost: true })
        {
            var start = route.Locate(pose);
            return new(route, start, EndStation(course, route, vehicle, start.Station));
        }

        return new(route, Follow(route, last.Station, pose, vehicle), last.EndStation);
    }

    /// <summary>The search grows with the distance from the last station, which may be long after an outage.</summary>
    public static FrenetPoint Follow(Route route, double lastStation, Pose pose, VehicleSpec vehicle)
    {
        var distance = route.At(lastStation).Position.DistanceTo(pose.Position);
        return route.Project(pose.Position, lastStation, SearchFactor * distance + vehicle.Wheelbase);
    }

    /// <summary>
    /// Whether the car is too far off the road, or at too great an angle to it, to find its own way there.
    /// </summary>
    public static bool IsFarFrom(RouteAhead road, Pose pose, VehicleSpec vehicle)
    {
        var route = road.Route;
        var station = route.Closed ? road.Car.Station : Math.Clamp(road.Car.Station, 0, route.Length);
        var nearest = route.At(station);
        var local = nearest.Pose.ToLocal(pose.Position);
        var isBeyondEnd = Math.Abs(local.X) > MaxBeyondEndInLengths * vehicle.Length;
        var isOffLeft = local.Y > nearest.Left + vehicle.Width / 2;
        var isOffRight = -local.Y > nearest.Right + vehicle.Width / 2;
        var facesAway = Math.Abs(Angle.Wrap(pose.Yaw - nearest.Yaw)) > MaxHeadingError;
        return isBeyondEnd || isOffLeft || isOffRight || facesAway;
    }

    /// <summary>An open route ends with the bumper on its last point, since nothing is known beyond that.</summary>
    private static double EndStation(Course course, Route route, VehicleSpec vehicle, double startStation) =>
        route.Closed
            ? startStation + course.Laps * route.Length + LapOverrunInWheelbases * vehicle.Wheelbase
            : route.Length - vehicle.Nose;
}
