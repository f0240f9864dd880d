using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.HybridAStar;

/// <summary>The search takes unseen space as free, so the speed must allow for what may be there.</summary>
internal static class VisibilityLimit
{
    /// <summary>The stop is a gentle one, at full braking over this.</summary>
    private const double BrakingDivisor = 5;

    /// <summary>In vehicle lengths: how far apart the rays end on the path.</summary>
    private const double StepLengths = 0.25;

    /// <summary>In vehicle lengths. Backwards, the sensor may see nothing, and the car relies on its memory.</summary>
    private const double ReverseSightLengths = 0.5;

    /// <summary>In vehicle lengths: the most that counts as seen on open ground, which keeps manoeuvres slow.</summary>
    private const double OpenGroundSightLengths = 1.5;

    /// <summary>The same on a road.</summary>
    private const double RoadSightLengths = 6;

    /// <summary>
    /// The speed from which the car stops before the first place on the path that an obstacle hides from the LiDAR.
    /// </summary>
    public static double MaxSpeed(Scene scene, DrivePath path)
    {
        var vehicle = scene.Vehicle;
        var sensor = scene.Ego.Pose.ToMap(new(vehicle.Lidar.X, vehicle.Lidar.Y));
        var isReverse = path.Gear == Gear.Reverse;
        var leadingBumper = new Vec2(isReverse ? -vehicle.RearOverhang : vehicle.Nose, 0);
        var forwardSightLengths = scene.Road is null ? OpenGroundSightLengths : RoadSightLengths;
        var maxSight = (isReverse ? ReverseSightLengths : forwardSightLengths) * vehicle.Length;

        var step = StepLengths * vehicle.Length;
        var sight = step;
        while (sight < maxSight)
        {
            var target = path.At(Math.Min(sight, path.Length)).Pose.ToMap(leadingBumper);
            if (IsOccluded(new(sensor, target), scene.Obstacles))
            {
                break;
            }

            sight += step;
        }

        return Kinematics.ApproachSpeed(endSpeed: 0, vehicle.MaxBraking / BrakingDivisor, sight);
    }

    private static bool IsOccluded(Segment ray, IReadOnlyList<Obstacle> obstacles)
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
