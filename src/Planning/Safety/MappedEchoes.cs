using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>
/// The LiDAR sees mapped obstacles too, and its convex outlines bridge their inner corners, which can close a bay that
/// is free.
/// </summary>
internal static class MappedEchoes
{
    /// <summary>
    /// Leaves out each standing obstacle whose corners all lie on mapped ones: the map has its true shape.
    /// </summary>
    public static IEnumerable<Obstacle> Without(IEnumerable<Obstacle> all, Course course, VehicleSpec vehicle)
    {
        bool IsMapped(Vec2 corner) =>
            course.MappedObstacles.Any(mapped => Polygon.Distance(mapped.Outline, corner) <= vehicle.Width / 25);
        return course.MappedObstacles.Count == 0
            ? all
            : all.Where(obstacle => obstacle.Id < 0 || obstacle.IsMoving || !obstacle.Outline.All(IsMapped));
    }
}
