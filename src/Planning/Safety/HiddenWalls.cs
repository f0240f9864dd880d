using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>A wall that runs into the planar LiDAR's blind sector does not end where the view does.</summary>
internal static class HiddenWalls
{
    /// <summary>
    /// The sensor sees this many radians to each side. The last few are left out, since a wall thins out there.
    /// </summary>
    private const double HalfField = 0.72 * Math.PI;

    /// <summary>
    /// A wall is at least this many vehicle lengths long, and this many times as long as it is thick.
    /// </summary>
    private const double LeastLength = 0.7,
        LeastSlenderness = 4;

    /// <summary>It is taken to go on for this many vehicle lengths, which is as far as a turn reverses.</summary>
    private const double Extension = 3;

    /// <returns>The stretches of wall that are to be assumed.</returns>
    public static IEnumerable<Obstacle> Behind(IEnumerable<Obstacle> seen, Pose car, VehicleSpec vehicle)
    {
        if (vehicle.Lidar.Model != LidarModel.Planar)
        {
            yield break;
        }

        var sensor = new Pose(car.ToMap(new(vehicle.Lidar.X, vehicle.Lidar.Y)), car.Yaw + vehicle.Lidar.Yaw);
        bool IsHidden(Vec2 point) => Math.Abs(sensor.ToLocal(point).Bearing) > HalfField;

        foreach (var wall in seen.Where(obstacle => !obstacle.IsMoving && !obstacle.Unseen))
        {
            var box = wall.Box;
            var length = Math.Max(box.Length, box.Width);
            var thickness = Math.Min(box.Length, box.Width);
            var axis = Vec2.Toward(box.Length >= box.Width ? box.Yaw : box.Yaw + Math.PI / 2);
            var rearward = axis.Dot(Vec2.Toward(sensor.Yaw)) < 0 ? axis : -axis;
            var end = box.Centre + rearward * (length / 2);
            var start = box.Centre - rearward * (length / 2);
            var isWall = length > Math.Max(LeastLength * vehicle.Length, LeastSlenderness * thickness);
            if (isWall && IsHidden(end) && !IsHidden(start))
            {
                var reach = Extension * vehicle.Length;
                var beyond = new OrientedBox(end + rearward * (reach / 2), rearward.Bearing, reach, thickness);
                yield return wall with
                {
                    Outline = beyond.Corners(),
                    Box = beyond,
                };
            }
        }
    }
}
