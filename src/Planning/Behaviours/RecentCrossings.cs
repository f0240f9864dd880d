using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Remembers where someone has lately crossed the car's way, or stopped in it. Whoever is near such a place may step
/// back into that way. That is not expected of someone who only walks or stands at the kerb.
/// </summary>
internal static class RecentCrossings
{
    /// <summary>Detections within this many metres of each other are one crossing.</summary>
    private const double MergeDistance = 1.5;

    /// <summary>Someone within this many metres of a crossing may be the one who made it.</summary>
    private const double AssociationDistance = 3;

    /// <summary>Only the nearest are kept, which bounds the size of a plan in a crowd.</summary>
    private const int MaxCrossings = 8;

    /// <param name="previous">What the last cycle left.</param>
    /// <param name="obstacles">All that is on the road, moving or not.</param>
    /// <param name="scene">The present cycle.</param>
    public static RecentCrossing[] Update(RecentCrossing[] previous, IEnumerable<FrenetObstacle> obstacles, Scene scene)
    {
        var now = scene.Ego.CaptureTime;
        var present = obstacles
            .Where(other => IsOnFootInTheWay(other, scene))
            .Select(other => new RecentCrossing(other.Obstacle.Box.Centre, LastMoved(other.Obstacle, now)))
            .Where(crossing => RoadUsers.MayBePausing(crossing.Time, now))
            .ToList();
        var remembered = previous.Where(old =>
            RoadUsers.MayBePausing(old.Time, now)
            && !present.Exists(crossing => crossing.Place.DistanceTo(old.Place) < MergeDistance)
        );
        var car = scene.Ego.Pose.Position;
        return [.. present.Concat(remembered).OrderBy(crossing => crossing.Place.DistanceTo(car)).Take(MaxCrossings)];
    }

    public static bool IsNear(RecentCrossing[] crossings, Obstacle obstacle) =>
        Array.Exists(crossings, crossing => crossing.Place.DistanceTo(obstacle.Box.Centre) < AssociationDistance);

    private static double LastMoved(Obstacle obstacle, double now)
    {
        if (obstacle.IsMoving)
        {
            return now;
        }

        return obstacle.LastMoved ?? double.NegativeInfinity;
    }

    private static bool IsOnFootInTheWay(FrenetObstacle other, Scene scene)
    {
        var isOnFoot = RoadUsers.IsSmall(other.Obstacle) && !other.KeepsLane && !other.Obstacle.Unseen;
        var isAhead = other.Front > scene.NoseStation();
        return isOnFoot && isAhead && (other.OverlapsEgoLane(scene) || other.OverlapsEgoBand(scene));
    }
}
