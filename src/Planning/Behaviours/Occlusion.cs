using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>The far end of something beside the path, from behind which a child could step out unseen.</summary>
/// <param name="Corner">The ground on which that end lies. It is a stretch of road while the end itself is
/// hidden.</param>
internal readonly record struct Occlusion(OrientedBox Corner)
{
    /// <summary>
    /// What the LiDAR has hit this high, in metres, may be as tall as a child between two of its beams.
    /// </summary>
    private const double LeastHeight = 0.8;

    /// <summary>What is narrower than this across the road, in metres, hides nobody unless it is also long.</summary>
    private const double LeastWidth = 0.7;

    /// <summary>
    /// What is at least this wide, in metres, may be the end of a car whose length does not show yet.
    /// </summary>
    private const double CarWidth = 1.4;

    /// <summary>
    /// A thin wall hides someone if it is this long, in metres. Anything longer than a bus is a wall.
    /// </summary>
    private const double LeastWallLength = 2,
        BusLength = 13;

    /// <summary>The angle between two firings of the LiDAR, in radians.</summary>
    private const double FiringStep = 0.0035;

    /// <summary>
    /// Returns that lie further apart than this along a wall, in metres, may no longer form a cluster.
    /// </summary>
    private const double MaxReturnSpacing = 0.25;

    /// <summary>A gap shorter than this, in metres, holds no child.</summary>
    private const double LeastGap = 0.6;

    public static IEnumerable<Occlusion> Among(List<FrenetObstacle> standing, Scene scene)
    {
        var road = scene.Road!;
        var nose = road.Car.Station + scene.Vehicle.Nose;
        foreach (var screen in Screens(standing))
        {
            var rear = screen[0].Rear;
            var front = screen.Max(piece => piece.Front);
            var end = screen.FindAll(piece => piece.Front > front - FrenetObstacle.CarLength);
            var right = end.Min(piece => piece.Right);
            var left = end.Max(piece => piece.Left);
            var isBulky = left - right >= LeastWidth && front - rear < BusLength;
            var isWallEnd = front - rear >= LeastWallLength && IsRealEnd(front, right, left, scene);
            var furthest = left - right >= CarWidth ? Math.Max(front, rear + FrenetObstacle.CarLength) : front;
            if (furthest > nose && (isBulky || isWallEnd))
            {
                var place = road.Route.At((front + furthest) / 2).Pose;
                var middle = place.ToMap(new(0, (left + right) / 2));
                yield return new(new(middle, place.Yaw, furthest - front, left - right));
            }
        }
    }

    /// <summary>
    /// The beams meet a wall at a flat angle, so its returns thin out and the wall seems to end some way ahead.
    /// At a range r and a distance d to the side they lie r² / d times the firing step apart.
    /// </summary>
    private static bool IsRealEnd(double station, double right, double left, Scene scene)
    {
        var sensor = scene.Ego.Pose.ToMap(new(scene.Vehicle.Lidar.X, scene.Vehicle.Lidar.Y));
        var road = scene.Road!.Route.At(station).Pose;
        var (behind, offset) = road.ToLocal(sensor);
        var aside = Math.Max(offset - left, right - offset);
        return behind * behind * FiringStep < MaxReturnSpacing * aside;
    }

    /// <summary>Joins the pieces of each car, wall or hedge, nearest piece first.</summary>
    private static List<List<FrenetObstacle>> Screens(List<FrenetObstacle> standing)
    {
        List<List<FrenetObstacle>> screens = [];
        foreach (var piece in standing.Where(IsTall).OrderBy(piece => piece.Rear))
        {
            if (screens.FindLast(screen => screen.Exists(earlier => Adjoins(earlier, piece))) is { } joined)
            {
                joined.Add(piece);
            }
            else
            {
                screens.Add([piece]);
            }
        }

        return screens;
    }

    private static bool IsTall(FrenetObstacle other) => other.Obstacle.Top >= LeastHeight && !other.Obstacle.Unseen;

    private static bool Adjoins(FrenetObstacle earlier, FrenetObstacle later) =>
        later.Rear < earlier.Front + LeastGap && later.Overlaps(earlier.Right, earlier.Left, LeastGap / 2);
}
