using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.HybridAStar;

internal static class Goals
{
    /// <summary>How much path a car on a road needs ahead of it to keep its speed.</summary>
    public static double Horizon(Scene scene) => Math.Max(5 * scene.Vehicle.Length, 3.5 * scene.Course.SpeedLimit);

    /// <summary>A pose on the route well beyond the horizon, moved on past whatever stands there.</summary>
    public static Goal OnRoute(Scene scene, RouteAhead road)
    {
        var (length, width) = (scene.Vehicle.Length, scene.Vehicle.Width);
        bool HasRoom(double station) => scene.Space.Clearance(road.Route.At(station).Pose, width) > width / 3;
        var station = road.Car.Station + 1.5 * Horizon(scene);
        for (
            var i = 0;
            i < 20 && !(HasRoom(station - 2 * length) && HasRoom(station) && HasRoom(station + 2 * length));
            i++
        )
        {
            station += length / 2;
        }

        var aim = road.Route.At(Math.Min(station, road.EndStation));
        return new(aim.Position, width / 4, aim.Yaw, 0.1);
    }
}
