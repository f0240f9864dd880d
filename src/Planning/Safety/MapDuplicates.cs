using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>
/// The LiDAR detects mapped obstacles too. Its convex outlines bridge their inner corners, which can close a parking
/// bay that is free.
/// </summary>
internal static class MapDuplicates
{
    /// <summary>A corner within the vehicle's width over this counts as lying on a mapped outline.</summary>
    private const double ToleranceDivisor = 25;

    /// <summary>
    /// Leaves out each standing obstacle whose corners all lie on mapped ones: the map has its true shape.
    /// </summary>
    public static IEnumerable<Obstacle> Without(IEnumerable<Obstacle> all, Course course, VehicleSpec vehicle)
    {
        var tolerance = vehicle.Width / ToleranceDivisor;
        bool IsOnMap(Vec2 corner) =>
            course.MappedObstacles.Any(mapped => Polygon.Distance(mapped.Outline, corner) <= tolerance);

        // Mapped obstacles have negative ids.
        return course.MappedObstacles.Count == 0
            ? all
            : all.Where(obstacle => obstacle.Id < 0 || obstacle.IsMoving || !obstacle.Outline.All(IsOnMap));
    }
}
