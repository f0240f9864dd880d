using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>A place where what stands on the road leaves no gap for the car, whichever planner drives.</summary>
/// <param name="IsBar">What shuts it has air beneath.</param>
internal sealed record Blockage(double Station, bool IsBar)
{
    /// <param name="scene">One with a road.</param>
    /// <param name="standing">What does not move.</param>
    /// <param name="room">What the car needs beside its own width, both sides together.</param>
    public static Blockage? First(Scene scene, List<FrenetObstacle> standing, double room)
    {
        var halfWidth = scene.Vehicle.Width / 2;
        var first = standing
            .Where(other => other.Rear > scene.Road!.Car.Station && other.Overlaps(-halfWidth, halfWidth, room / 2))
            .OrderBy(other => other.Rear)
            .FirstOrDefault(other => !LeavesRoom(scene, standing, other.Rear, other.Front, room));
        return first is null ? null : new(first.Rear, first.Obstacle.Bottom > scene.Vehicle.Height / 3);
    }

    /// <summary>
    /// Whether the road between two stations has a gap for the car, with so much room beside its own width.
    /// </summary>
    public static bool LeavesRoom(Scene scene, List<FrenetObstacle> occupants, double from, double to, double room)
    {
        var reach = scene.Vehicle.Length / 2;
        var widths = scene.Road!.Route.At(from);
        var freeFrom = -widths.Right;
        var widest = 0.0;
        var abreast = occupants.Where(other => other.Rear < to + reach && other.Front > from - reach);
        foreach (var other in abreast.OrderBy(other => other.Right))
        {
            widest = Math.Max(widest, Math.Min(other.Right, widths.Left) - freeFrom);
            freeFrom = Math.Max(freeFrom, other.Left);
        }

        return Math.Max(widest, widths.Left - freeFrom) >= scene.Vehicle.Width + room;
    }
}
