using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>The far end of something beside the path, from behind which a child could step out unseen.</summary>
/// <param name="Corner">
/// The ground on which that end lies, in the map frame. It is a stretch of road while the end itself is hidden.
/// </param>
/// <param name="ObstacleId">Of the piece at that end.</param>
internal readonly record struct Occlusion(OrientedBox Corner, int ObstacleId)
{
    /// <summary>
    /// What the LiDAR has hit this high, in metres, may be as tall as a child between two of its beams.
    /// </summary>
    private const double MinHeight = 0.8;

    /// <summary>
    /// Beyond this distance, in metres, one beam may be all that hits a car, and on a slope it may hit low. So the
    /// height of something as wide as a car is not known yet.
    /// </summary>
    private const double SingleBeamDistance = 18;

    /// <summary>A trace that is lower than this, in metres, is on a kerb or on the ground.</summary>
    private const double MinBumperHeight = 0.3;

    /// <summary>What is narrower than this across the road, in metres, hides nobody unless it is also long.</summary>
    private const double MinWidth = 0.7;

    /// <summary>
    /// What is at least this wide, in metres, may be the end of a car whose length does not show yet.
    /// </summary>
    private const double MinParkedCarWidth = 1.4;

    /// <summary>A thin wall hides someone if it is at least this long, in metres.</summary>
    private const double MinWallLength = 2;

    /// <summary>The length of a bus, in metres. Anything longer is a wall.</summary>
    private const double MaxVehicleLength = 13;

    /// <summary>The angle between two firings of the LiDAR, in radians: 0.2°.</summary>
    private const double AzimuthStep = 0.0035;

    /// <summary>
    /// Returns that lie further apart than this along a wall, in metres, may no longer form a cluster.
    /// </summary>
    private const double MaxReturnSpacing = 0.25;

    /// <summary>A gap shorter than this, in metres, has no room for a child. The pieces beside it are joined.</summary>
    private const double MinHidingGap = 0.6;

    /// <summary>In metres. The outline of a hedge may reach this far over the edge of the road in a bend.</summary>
    private const double EdgeTolerance = 0.3;

    /// <summary>
    /// In metres. What has been seen to be lower along its length is a guard rail, and shows a child.
    /// </summary>
    private const double MaxRailHeight = 1;

    /// <summary>In metres. What has been seen to be lower along its length shows an adult or a cyclist.</summary>
    private const double MaxHedgeHeight = 1.6;

    public OccluderKind Kind { get; init; }

    /// <summary>Those that the car's front bumper has not yet passed.</summary>
    public static IEnumerable<Occlusion> Among(List<FrenetObstacle> staticObstacles, Scene scene)
    {
        foreach (var pieces in Occluders(staticObstacles.Where(other => MayBeTall(other, scene))))
        {
            if (AtFarEndOf(pieces, scene) is { } occlusion)
            {
                yield return occlusion;
            }
        }
    }

    private static Occlusion? AtFarEndOf(List<FrenetObstacle> pieces, Scene scene)
    {
        var rear = pieces[0].Rear;
        var front = pieces.Max(piece => piece.Front);
        var length = front - rear;

        // A long wall may change its offset, so only its last pieces show where its end is.
        var lastPieces = pieces.FindAll(piece => piece.Front > front - RoadUsers.CarLength);
        var right = lastPieces.Min(piece => piece.Right);
        var left = lastPieces.Max(piece => piece.Left);
        var width = left - right;

        var isBulky = width >= MinWidth && length < MaxVehicleLength;
        var isWallEnd = length >= MinWallLength && IsTrueWallEnd(front, right, left, scene);
        var furthestEnd = width >= MinParkedCarWidth ? Math.Max(front, rear + RoadUsers.CarLength) : front;
        var isAhead = furthestEnd > scene.NoseStation();
        if (!isAhead || !(isBulky || isWallEnd))
        {
            return null;
        }

        var place = scene.Road!.Route.At((front + furthestEnd) / 2);
        var road = place.Pose;
        var isOffRoad = left < -place.Right + EdgeTolerance || right > place.Left - EdgeTolerance;
        var mayBeVehicle = width >= MinParkedCarWidth && length < MaxVehicleLength;
        var centre = road.ToMap(new(0, (left + right) / 2));
        var endPiece = lastPieces.MaxBy(piece => piece.Front)!;
        return new Occlusion(new(centre, road.Yaw, furthestEnd - front, width), endPiece.Obstacle.Id)
        {
            Kind = isOffRoad && !mayBeVehicle ? RoadsideKind(lastPieces, isWallEnd) : OccluderKind.WallOrVehicle,
        };
    }

    /// <param name="isTrueEnd">If not, it is a short thing that is seen early, or the start of a longer one.</param>
    private static OccluderKind RoadsideKind(List<FrenetObstacle> pieces, bool isTrueEnd)
    {
        var top = pieces.Max(piece => piece.Obstacle.Top);
        if (top < MaxRailHeight || !isTrueEnd)
        {
            return OccluderKind.Minor;
        }

        return top < MaxHedgeHeight ? OccluderKind.Hedge : OccluderKind.WallOrVehicle;
    }

    /// <summary>
    /// The beams meet a wall at a flat angle, so its returns thin out and the wall seems to end some way ahead.
    /// At a range r and a lateral distance d they lie r² / d times the azimuth step apart.
    /// </summary>
    private static bool IsTrueWallEnd(double station, double right, double left, Scene scene)
    {
        var sensorInMap = scene.Ego.Pose.ToMap(new(scene.Vehicle.Lidar.X, scene.Vehicle.Lidar.Y));
        var sensor = scene.Road!.Route.At(station).Pose.ToLocal(sensorInMap);
        var rangeSquared = sensor.X * sensor.X;
        var lateralDistance = Math.Max(sensor.Y - left, right - sensor.Y);
        return rangeSquared * AzimuthStep < MaxReturnSpacing * lateralDistance;
    }

    /// <summary>Groups the pieces of each car, wall or hedge, nearest piece first.</summary>
    private static List<List<FrenetObstacle>> Occluders(IEnumerable<FrenetObstacle> tallPieces)
    {
        List<List<FrenetObstacle>> occluders = [];
        foreach (var piece in tallPieces.OrderBy(piece => piece.Rear))
        {
            var adjoining = occluders.FindLast(pieces => pieces.Exists(earlier => Adjoins(earlier, piece)));
            if (adjoining is null)
            {
                occluders.Add([piece]);
            }
            else
            {
                adjoining.Add(piece);
            }
        }

        return occluders;
    }

    private static bool MayBeTall(FrenetObstacle other, Scene scene)
    {
        var mayBeEndOfCar =
            other.Obstacle is { MayBeTaller: true, Top: >= MinBumperHeight }
            && other.Left - other.Right >= MinParkedCarWidth
            && scene.DistanceFromNose(other.Rear) > SingleBeamDistance;
        return (other.Obstacle.Top >= MinHeight || mayBeEndOfCar) && !other.Obstacle.Unseen;
    }

    private static bool Adjoins(FrenetObstacle earlier, FrenetObstacle later) =>
        later.Rear < earlier.Front + MinHidingGap && later.Overlaps(earlier.Right, earlier.Left, MinHidingGap / 2);
}
