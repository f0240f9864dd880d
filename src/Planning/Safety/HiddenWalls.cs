using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>
/// Extrapolates walls into the blind sector behind a planar LiDAR. A wall that reaches the edge of the field of view
/// probably goes on, and a reversing car could hit it there.
/// </summary>
internal static class HiddenWalls
{
    /// <summary>
    /// The field of view to each side, in radians. It is a little less than the sensor's own, because a wall's returns
    /// thin out at the edge.
    /// </summary>
    private const double HalfFieldOfView = 0.72 * Math.PI;

    /// <summary>In vehicle lengths. Anything shorter may be a separate object, and is not extended.</summary>
    private const double MinWallLengthInLengths = 0.7;

    /// <summary>Length over thickness. A less slender box does not show in which direction it would go on.</summary>
    private const double MinAspectRatio = 4;

    /// <summary>
    /// A wall is extended by this many vehicle lengths, which is as far as the car reverses in a turn.
    /// </summary>
    private const double ExtensionInLengths = 3;

    /// <returns>The stretches of wall that are to be assumed, in the map frame.</returns>
    public static IEnumerable<Obstacle> Behind(IEnumerable<Obstacle> seen, Pose car, VehicleSpec vehicle)
    {
        if (vehicle.Lidar.Model != LidarModel.Planar)
        {
            yield break;
        }

        var sensor = new Pose(car.ToMap(new(vehicle.Lidar.X, vehicle.Lidar.Y)), car.Yaw + vehicle.Lidar.Yaw);
        foreach (var obstacle in seen.Where(obstacle => !obstacle.IsMoving && !obstacle.Unseen))
        {
            if (ExtensionOf(obstacle.Box, sensor, vehicle) is { } extension)
            {
                yield return obstacle with
                {
                    Outline = extension.Corners(),
                    Box = extension,
                };
            }
        }
    }

    /// <summary>Null unless the box is a wall that runs from the field of view into the blind sector.</summary>
    private static OrientedBox? ExtensionOf(OrientedBox box, Pose sensor, VehicleSpec vehicle)
    {
        var length = Math.Max(box.Length, box.Width);
        var thickness = Math.Min(box.Length, box.Width);
        var isWall = length > Math.Max(MinWallLengthInLengths * vehicle.Length, MinAspectRatio * thickness);
        var longAxis = Vec2.Toward(box.Length >= box.Width ? box.Yaw : box.Yaw + Math.PI / 2);
        var rearward = longAxis.Dot(Vec2.Toward(sensor.Yaw)) < 0 ? longAxis : -longAxis;
        var rearEnd = box.Centre + rearward * (length / 2);
        var frontEnd = box.Centre - rearward * (length / 2);
        if (!isWall || !IsInBlindSector(rearEnd, sensor) || IsInBlindSector(frontEnd, sensor))
        {
            return null;
        }

        var extraLength = ExtensionInLengths * vehicle.Length;
        return new(rearEnd + rearward * (extraLength / 2), rearward.Bearing, extraLength, thickness);
    }

    private static bool IsInBlindSector(Vec2 point, Pose sensor) =>
        Math.Abs(sensor.ToLocal(point).Bearing) > HalfFieldOfView;
}
