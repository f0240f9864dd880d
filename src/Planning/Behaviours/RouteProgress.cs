using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Follows the car along the course's route. Progress comes from position alone, never from the number of calls.
/// </summary>
internal static class RouteProgress
{
    /// <summary>
    /// Searches the whole route only the first time, so that a crossing or the start line cannot skip a loop.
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

    /// <summary>
    /// The reach of the search grows with the distance driven since the last station, which after an outage may be far.
    /// </summary>
    public static FrenetPoint Follow(Route route, double lastStation, Pose pose, VehicleSpec vehicle) =>
        route.Project(
            pose.Position,
            lastStation,
            1.6 * route.At(lastStation).Position.DistanceTo(pose.Position) + vehicle.Wheelbase
        );

    /// <summary>
    /// Whether the car is too far off the road, or faces too far from along it, to find its own way there.
    /// </summary>
    public static bool IsFarFrom(RouteAhead road, Pose pose, VehicleSpec vehicle)
    {
        var nearest = road.Route.At(
            road.Route.Closed ? road.Car.Station : Math.Clamp(road.Car.Station, 0, road.Route.Length)
        );
        var (ahead, left) = nearest.Pose.ToLocal(pose.Position);
        return Math.Abs(ahead) > 2 * vehicle.Length
            || left > nearest.Left + vehicle.Width / 2
            || -left > nearest.Right + vehicle.Width / 2
            || Math.Abs(Angle.Wrap(pose.Yaw - nearest.Yaw)) > 1.2;
    }

    /// <summary>
    /// Laps end a little past where they began. An open route ends with the bumper on its last point, as nothing is
    /// known beyond.
    /// </summary>
    private static double EndStation(Course course, Route route, VehicleSpec vehicle, double startStation) =>
        route.Closed ? startStation + course.Laps * route.Length + vehicle.Wheelbase / 2 : route.Length - vehicle.Nose;
}
