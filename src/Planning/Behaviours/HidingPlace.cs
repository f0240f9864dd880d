using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>The far end of something beside the path, from behind which a child could step out unseen.</summary>
/// <param name="Corner">The line across that end.</param>
internal readonly record struct HidingPlace(OrientedBox Corner)
{
    /// <summary>What the LiDAR has hit this high, in metres, may be as tall as a child between two of its beams.</summary>
    private const double LeastHeight = 0.8;

    /// <summary>What is narrower than this across the road, in metres, hides nobody unless it is also long.</summary>
    private const double LeastWidth = 0.7;

    /// <summary>A thin wall or a car's side hides someone if it is this long, in metres.</summary>
    private const double LeastLength = 2;

    /// <summary>Further off than this, in metres, a thin wall shows in pieces, and its ends are not real.</summary>
    private const double WallEndRange = 22;

    /// <summary>A gap shorter than this, in metres, holds no child.</summary>
    private const double LeastGap = 0.6;

    public static IEnumerable<HidingPlace> Among(List<Occupant> standing, Scene scene)
    {
        var road = scene.Road!;
        var nose = road.Car.Station + scene.Vehicle.Nose;
        var tall = standing.FindAll(other =>
            other.Obstacle.Top >= LeastHeight && other.Obstacle.Bottom < LeastHeight + other.Obstacle.Top / 2);
        foreach (var screen in tall)
        {
            var isWide = screen.Left - screen.Right >= LeastWidth;
            var isNearWall = screen.Front - screen.Rear >= LeastLength && screen.Front - nose < WallEndRange;
            if (screen.Front > nose && (isWide || isNearWall) && !tall.Exists(next => Continues(screen, next)))
            {
                var end = road.Route.At(screen.Front).Pose;
                var middle = end.ToMap(new(0, (screen.Left + screen.Right) / 2));
                yield return new(new(middle, end.Yaw, 0, screen.Left - screen.Right));
            }
        }
    }

    /// <summary>The next piece of the same wall or hedge: it begins at the screen's end, and reaches further.</summary>
    private static bool Continues(Occupant screen, Occupant next) =>
        next.Rear < screen.Front + LeastGap
        && next.Front > screen.Front
        && next.Overlaps(screen.Right, screen.Left, LeastGap / 2);
}
