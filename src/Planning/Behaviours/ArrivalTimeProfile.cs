using Tiller.Core.Decisions;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>When the car reaches each place on a trajectory: its curve in the distance-time (ST) plane.</summary>
internal sealed class ArrivalTimeProfile
{
    /// <summary>
    /// Seconds from a sweep until a command based on it is sent and takes hold, beyond the vehicle's delay.
    /// </summary>
    private const double ReactionTime = 0.2;

    /// <summary>Seconds that a standing car takes to release its brakes and begin to roll.</summary>
    private const double MoveOffTime = 0.3;

    /// <summary>The least speed that is assumed short of a stop, in m/s, so that every time there is finite.</summary>
    private const double Crawl = 0.3;

    /// <summary>The braking that control uses to get down to a ceiling, as a share of full braking.</summary>
    private const double FirmShare = 0.6;

    private readonly DrivePath path;
    private readonly double[] times;
    private readonly double restsAt;

    public ArrivalTimeProfile(Trajectory trajectory, Scene scene)
    {
        path = trajectory.Path;
        times = new double[trajectory.Speeds.Length];
        var stops = trajectory.StopAt < path.Length;
        restsAt = stops ? Math.Max(trajectory.StopAt, StoppingDistance(scene, 1)) : double.PositiveInfinity;
        var speed = Math.Abs(scene.Ego.Speed);
        var braking = FirmShare * scene.Vehicle.MaxBraking;
        var moveOff = speed < Crawl ? scene.Vehicle.Delay + MoveOffTime : 0;
        for (var i = 1; i < times.Length; i++)
        {
            // The ramp to rest at the end of sight recedes as the car drives, so the last stretch keeps its speed.
            var step = path.Distances[i] - path.Distances[i - 1];
            var onLastRamp = !stops && path.Length - path.Distances[i] < speed * speed / scene.Vehicle.MaxBraking;
            var ceiling = onLastRamp ? Math.Max(speed, trajectory.Speeds[i]) : trajectory.Speeds[i];
            var fastest = Math.Sqrt(speed * speed + 2 * Acceleration(scene) * step);
            var slowest = Math.Sqrt(Math.Max(0, speed * speed - 2 * braking * step));
            var next = Math.Max(Crawl, Math.Clamp(ceiling, slowest, fastest));
            times[i] = Math.Max(moveOff, times[i - 1]) + 2 * step / (speed + next);
            speed = next;
        }
    }

    private ArrivalTimeProfile(DrivePath path, double[] times, double restsAt)
    {
        this.path = path;
        this.times = times;
        this.restsAt = restsAt;
    }

    /// <summary>The pace of a car that brakes from now on with a share of its full braking.</summary>
    public static ArrivalTimeProfile Braking(DrivePath path, Scene scene, double shareOfBraking)
    {
        var speed = Math.Max(Crawl, Math.Abs(scene.Ego.Speed));
        var braking = shareOfBraking * scene.Vehicle.MaxBraking;
        var reactionDistance = speed * (scene.Vehicle.Delay + ReactionTime);
        double TimeTo(double distance)
        {
            var braked = Math.Max(0, distance - reactionDistance);
            var speedThere = Math.Sqrt(Math.Max(0, speed * speed - 2 * braking * braked));
            return (distance - braked) / speed + (speed - speedThere) / braking;
        }

        return new(path, [.. path.Distances.Select(TimeTo)], StoppingDistance(scene, shareOfBraking));
    }

    /// <summary>The distance in which the car stops with a share of its full braking, from seeing the need.</summary>
    public static double StoppingDistance(Scene scene, double shareOfBraking)
    {
        var speed = Math.Abs(scene.Ego.Speed);
        var braking = shareOfBraking * scene.Vehicle.MaxBraking;
        return speed * (scene.Vehicle.Delay + ReactionTime) + speed * speed / (2 * braking);
    }

    /// <summary>What the car can be relied on to give, in m/s².</summary>
    public static double Acceleration(Scene scene) => Math.Min(1.5, 0.7 * scene.Vehicle.MaxAcceleration);

    /// <summary>
    /// Seconds until the rear axle is so far along the path, or at its end; infinite if it rests sooner.
    /// </summary>
    public double TimeTo(double distance)
    {
        if (distance > restsAt)
        {
            return double.PositiveInfinity;
        }

        var before = path.IndexBefore(distance);
        if (distance <= 0 || before == times.Length - 1)
        {
            return times[before];
        }

        var step = path.Distances[before + 1] - path.Distances[before];
        return double.Lerp(times[before], times[before + 1], (distance - path.Distances[before]) / step);
    }

    /// <summary>How far along the path the rear axle is after so many seconds.</summary>
    public double DistanceAt(double time)
    {
        var next = Array.FindIndex(times, reached => reached > time);
        if (next <= 0)
        {
            return next == 0 ? 0 : Math.Min(restsAt, path.Length);
        }

        var share = (time - times[next - 1]) / (times[next] - times[next - 1]);
        return Math.Min(restsAt, double.Lerp(path.Distances[next - 1], path.Distances[next], share));
    }
}
