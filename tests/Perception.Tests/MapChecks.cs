using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Perception.Tests;

internal static class MapChecks
{
    public static double DistanceTo(this ObstacleMap map, double x, double y) =>
        map
            .Obstacles.Select(obstacle => Polygon.Distance(obstacle.Outline, new Vec2(x, y)))
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();

    /// <summary>How far the outlines' corners stick out from the things.</summary>
    public static double Excess(this ObstacleMap map, params SceneObject[] things) =>
        map
            .Obstacles.SelectMany(obstacle => obstacle.Outline)
            .Select(corner => things.Min(thing => Polygon.Distance(thing.At(map.CaptureTime), corner)))
            .DefaultIfEmpty()
            .Max();

    /// <summary>The obstacles on or next to a thing.</summary>
    public static Obstacle[] On(this ObstacleMap map, SceneObject thing, double reach = 0.2) =>
        Array.FindAll(map.Obstacles, obstacle =>
            Polygon.Distance(obstacle.Outline, thing.At(map.CaptureTime)) <= reach
        );

    /// <summary>Whether a thing is reported with about its true velocity.</summary>
    public static bool Follows(this ObstacleMap map, SceneObject thing, double tolerance = 0.5) =>
        map.On(thing)
            .Any(obstacle =>
                obstacle.IsMoving && obstacle.Velocity.DistanceTo(thing.VelocityAt(map.CaptureTime)) < tolerance
            );

    public static VehicleSpec With(this VehicleSpec vehicle, LidarModel model) =>
        vehicle with
        {
            Lidar = vehicle.Lidar with { Model = model },
        };
}
