using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// A place where obstacles leave no gap for the car anywhere across the road, whichever planner drives.
/// </summary>
/// <param name="Station">Where the obstacle in the car's lane begins.</param>
/// <param name="IsBarrier">That obstacle is well above the ground, like the arm of a gate, so it may lift.</param>
internal sealed record Blockage(double Station, bool IsBarrier)
{
    /// <summary>The nearest one ahead; null if there is none.</summary>
    /// <param name="scene">One with a road.</param>
    /// <param name="obstacles">All are treated as static.</param>
    /// <param name="extraWidth">Metres that the car needs beyond its own width, both sides together.</param>
    public static Blockage? First(Scene scene, List<FrenetObstacle> obstacles, double extraWidth)
    {
        var first = obstacles
            .Where(other => other.Rear > scene.Road!.Car.Station && other.OverlapsEgoLane(scene, extraWidth / 2))
            .OrderBy(other => other.Rear)
            .FirstOrDefault(other => !HasGap(scene, obstacles, other.Rear, other.Front, extraWidth));
        return first is null ? null : new(first.Rear, IsBarrier: first.Obstacle.Bottom > MinBarrierHeight(scene));
    }

    /// <summary>Whether the road between two stations has a gap of the car's width and the extra width.</summary>
    public static bool HasGap(Scene scene, List<FrenetObstacle> obstacles, double from, double to, double extraWidth)
    {
        // The car cannot weave between obstacles that are this close to each other along the road.
        var reach = scene.Vehicle.Length / 2;
        var alongside = obstacles.Where(other => other.Rear < to + reach && other.Front > from - reach);

        var road = scene.Road!.Route.At(from);
        var gapStart = -road.Right;
        var widestGap = 0.0;
        foreach (var other in alongside.OrderBy(other => other.Right))
        {
            var gapEnd = Math.Min(other.Right, road.Left);
            widestGap = Math.Max(widestGap, gapEnd - gapStart);
            gapStart = Math.Max(gapStart, other.Left);
        }

        widestGap = Math.Max(widestGap, road.Left - gapStart);
        return widestGap >= scene.Vehicle.Width + extraWidth;
    }

    /// <summary>In metres. An obstacle whose lowest point is higher does not stand on the ground.</summary>
    private static double MinBarrierHeight(Scene scene) => scene.Vehicle.Height / 3;
}
