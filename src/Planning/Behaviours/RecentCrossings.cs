using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Remembers where someone has lately crossed the car's way, or stopped in it. Whoever is near such a place may step
/// back into that way, which someone who only walks or stands at the kerb is not expected to do.
/// </summary>
internal static class RecentCrossings
{
    /// <summary>Sightings within this many metres of each other are one crossing.</summary>
    private const double SamePlace = 1.5;

    /// <summary>Someone within this many metres of a crossing may be the one who made it.</summary>
    private const double Reach = 3;

    /// <summary>The nearest are kept. It bounds the size of a plan in a crowd.</summary>
    private const int MaxCrossings = 8;

    /// <param name="before">What the last cycle left.</param>
    /// <param name="occupants">All that is on the road, moving or not.</param>
    /// <param name="scene">The present cycle.</param>
    public static RecentCrossing[] Update(RecentCrossing[] before, IEnumerable<FrenetObstacle> occupants, Scene scene)
    {
        var now = scene.Ego.CaptureTime;
        var fresh = occupants
            .Where(other => IsInTheWay(other, scene))
            .Select(other => new RecentCrossing(other.Obstacle.Box.Centre, LastMoved(other.Obstacle, now)))
            .Where(crossing => QueueDetector.IsWithinAPause(crossing.Time, now))
            .ToList();
        var kept = before.Where(old =>
            QueueDetector.IsWithinAPause(old.Time, now)
            && !fresh.Exists(crossing => crossing.Place.DistanceTo(old.Place) < SamePlace)
        );
        var car = scene.Ego.Pose.Position;
        return [.. fresh.Concat(kept).OrderBy(crossing => crossing.Place.DistanceTo(car)).Take(MaxCrossings)];
    }

    public static bool IsNear(RecentCrossing[] crossings, Obstacle obstacle) =>
        Array.Exists(crossings, crossing => crossing.Place.DistanceTo(obstacle.Box.Centre) < Reach);

    private static double LastMoved(Obstacle obstacle, double now) =>
        obstacle.IsMoving ? now : obstacle.LastMoved ?? double.NegativeInfinity;

    /// <summary>On foot and ahead of the car, in its own lane or in the one that it is in.</summary>
    private static bool IsInTheWay(FrenetObstacle other, Scene scene)
    {
        var car = scene.Road!.Car;
        var halfWidth = scene.Vehicle.Width / 2;
        return PassingSpeedRule.IsSlim(other.Obstacle)
            && other is { KeepsLane: false, Obstacle.Unseen: false }
            && other.Front > car.Station + scene.Vehicle.Nose
            && (
                other.Overlaps(-halfWidth, halfWidth, 0)
                || other.Overlaps(car.Offset - halfWidth, car.Offset + halfWidth, 0)
            );
    }
}
