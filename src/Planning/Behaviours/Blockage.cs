using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>A place where what stands on the road leaves no gap for the car, whichever planner drives.</summary>
/// <param name="IsBar">What shuts it has air beneath.</param>
/// <param name="LastSeen">When a beam last hit the part that is in the car's lane.</param>
internal sealed record Blockage(double Station, bool IsBar, double LastSeen)
{
    /// <param name="scene">One with a road.</param>
    /// <param name="standing">What does not move.</param>
    /// <param name="room">What the car needs beside its own width, both sides together.</param>
    public static Blockage? First(Scene scene, List<Occupant> standing, double room)
    {
        var (road, vehicle) = (scene.Road!, scene.Vehicle);
        standing.Sort((a, b) => a.Right.CompareTo(b.Right));
        Blockage? first = null;
        foreach (var candidate in standing.Where(other => other.Rear > road.Car.Station && other.Overlaps(-vehicle.Width / 2, vehicle.Width / 2, room / 2)))
        {
            var widths = road.Route.At(candidate.Rear);
            var (free, widest) = (-widths.Right, 0.0);
            var abreast = standing.Where(other => other.Rear < candidate.Front + vehicle.Length / 2 && other.Front > candidate.Rear - vehicle.Length / 2).ToList();
            foreach (var other in abreast)
            {
                (widest, free) = (Math.Max(widest, Math.Min(other.Right, widths.Left) - free), Math.Max(free, other.Left));
            }

            if (Math.Max(widest, widths.Left - free) < vehicle.Width + room && !(first?.Station < candidate.Rear))
            {
                first = new(candidate.Rear, candidate.Obstacle.Bottom > vehicle.Height / 3, candidate.Obstacle.LastSeen);
            }
        }

        return first;
    }
}
