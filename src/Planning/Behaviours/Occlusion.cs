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
    /// <summary>What is narrower than this across the road, in metres, hides nobody unless it is also long.</summary>
    private const double MinWidth = 0.7;

    /// <summary>A thin wall hides someone if it is at least this long, in metres.</summary>
    private const double MinWallLength = 2;

    /// <summary>The length of a bus, in metres. Anything longer is a wall.</summary>
    private const double MaxVehicleLength = 13;

    /// <summary>
    /// Returns that lie further apart than this along a rail, in metres, may no longer form a cluster.
    /// </summary>
    private const double MaxRailReturnSpacing = 0.25;

    /// <summary>
    /// The same for something taller, which a beam always hits and perception follows return by return.
    /// </summary>
    private const double MaxWallReturnSpacing = 1.2;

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
        foreach (var occluder in Occluder.Among(staticObstacles, scene))
        {
            if (AtFarEndOf(occluder, scene) is { } occlusion)
            {
                yield return occlusion;
            }
        }
    }

    private static Occlusion? AtFarEndOf(Occluder occluder, Scene scene)
    {
        var endPiece = occluder.EndPiece;
        var front = endPiece.Front;
        var (right, left) = occluder.OffsetsOfEnd();
        var width = left - right;
        var mayBeCarEnd = width >= Occluder.MinParkedCarWidth;
        var furthestEnd = mayBeCarEnd ? Math.Max(front, occluder.Rear + RoadUsers.CarLength) : front;
        if (furthestEnd <= scene.NoseStation())
        {
            return null;
        }

        var place = scene.Road!.Route.At((front + furthestEnd) / 2);
        var isOffRoad = left < -place.Right + EdgeTolerance || right > place.Left - EdgeTolerance;
        var returnSpacing = Occluder.ReturnSpacingAt(front, right, left, scene);
        if (KindOf(occluder, width, returnSpacing, isOffRoad) is not { } kind)
        {
            return null;
        }

        var centre = place.Pose.ToMap(new(0, (left + right) / 2));
        return new(new(centre, place.Pose.Yaw, furthestEnd - front, width), endPiece.Obstacle.Id) { Kind = kind };
    }

    /// <summary>Null for what hides nobody.</summary>
    /// <param name="width">Of its far end, in metres.</param>
    /// <param name="returnSpacing">At that end, in metres.</param>
    private static OccluderKind? KindOf(Occluder occluder, double width, double returnSpacing, bool isOffRoad)
    {
        var length = occluder.EndPiece.Front - occluder.Rear;
        var height = occluder.TypicalHeight();
        var isBulky = width >= MinWidth && length < MaxVehicleLength;
        var isWall = length >= MinWallLength;
        var isRail = height < MaxRailHeight;
        var isTrueEnd = isWall && returnSpacing < (isRail ? MaxRailReturnSpacing : MaxWallReturnSpacing);
        if (!isBulky && !isTrueEnd)
        {
            return isWall && !isRail ? OccluderKind.EndOutOfSight : null;
        }

        // A hedge with a tree trunk behind it is as wide as a car, but does not begin with so wide a face.
        var mayBeVehicle = isBulky && occluder.FaceWidth >= Occluder.MinParkedCarWidth;
        var isTallWall = isTrueEnd && height >= MaxHedgeHeight;
        return !isOffRoad || mayBeVehicle || isTallWall ? OccluderKind.WallOrVehicle : OccluderKind.Roadside;
    }
}
