using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>When the car would be where, if nothing held it.</summary>
internal sealed class Pace
{
    private readonly DrivePath path;
    private readonly double[] times;

    public Pace(Trajectory unheld, double speed, double acceleration)
    {
        (path, times) = (unheld.Path, new double[unheld.Speeds.Length]);
        for (var i = 1; i < times.Length; i++)
        {
            // The ramp to rest at the end of sight recedes as the car drives, so the last stretch keeps its speed.
            var step = path.Distances[i] - path.Distances[i - 1];
            var ceiling = path.Length - path.Distances[i] < speed * speed / 4 ? Math.Max(speed, unheld.Speeds[i]) : unheld.Speeds[i];
            var next = Math.Max(0.3, Math.Min(ceiling, Math.Sqrt(speed * speed + 2 * acceleration * step)));
            (times[i], speed) = (times[i - 1] + 2 * step / (speed + next), next);
        }
    }

    /// <summary>Seconds from now until the rear axle is so far along the path, or at its end.</summary>
    public double TimeTo(double distance) => times[path.IndexBefore(distance)];

    /// <summary>The distance in which the car stops with firm braking, from seeing the need.</summary>
    public static double StoppingDistance(Scene scene, double shareOfBraking)
    {
        const double Reaction = 0.2;
        var speed = Math.Abs(scene.Ego.Speed);
        return speed * (scene.Vehicle.Delay + Reaction) + speed * speed / (2 * shareOfBraking * scene.Vehicle.MaxBraking);
    }

    /// <summary>What the car can be relied on to give, in m/s².</summary>
    public static double Acceleration(Scene scene) => Math.Min(1.5, 0.7 * scene.Vehicle.MaxAcceleration);
}
