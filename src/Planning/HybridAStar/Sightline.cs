using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.HybridAStar;

/// <summary>Unseen space is free for planning, but unknown for speed.</summary>
internal static class Sightline
{
    /// <summary>
    /// The speed from which the car stops gently before the first place on the path that an obstacle hides from the
    /// LiDAR.
    /// </summary>
    public static double SafeSpeed(Scene scene, DrivePath path)
    {
        var vehicle = scene.Vehicle;
        var eye = scene.Ego.Pose.ToMap(new(vehicle.Lidar.X, vehicle.Lidar.Y));

        // Backwards, the sensor may see nothing at all, and the car relies on what it remembers.
        var (bumper, sight) =
            path.Gear == Gear.Reverse
                ? (-vehicle.RearOverhang, vehicle.Length / 2)
                : (vehicle.Nose, (scene.Road is null ? 1.5 : 6) * vehicle.Length);
        var seen = vehicle.Length / 4;
        while (
            seen < sight
            && !IsHidden(new(eye, path.At(Math.Min(seen, path.Length)).Pose.ToMap(new(bumper, 0))), scene.Obstacles)
        )
        {
            seen += vehicle.Length / 4;
        }

        return Math.Sqrt(2 * (vehicle.MaxBraking / 5) * seen);
    }

    private static bool IsHidden(Segment ray, IReadOnlyList<Obstacle> obstacles)
    {
        foreach (var obstacle in obstacles)
        {
            for (var i = 0; i < obstacle.Outline.Length; i++)
            {
                if (Polygon.Edge(obstacle.Outline, i).Crosses(ray))
                {
                    return true;
                }
            }
        }

        return false;
    }
}
