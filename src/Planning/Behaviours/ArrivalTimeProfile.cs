using Tiller.Core.Decisions;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// When the car is expected at each point of a path: its curve in the distance-time (ST) plane. A trajectory has only
/// speed limits, so a forward pass from the present speed applies the car's acceleration and braking to them.
/// </summary>
internal sealed class ArrivalTimeProfile
{
    /// <summary>Seconds that a standing car takes to release its brakes and begin to roll.</summary>
    private const double MoveOffTime = 0.3;

    /// <summary>The lowest speed that is assumed before a stop, in m/s, so that every time there is finite.</summary>
    private const double MinSpeed = 0.3;

    /// <summary>The share of full acceleration that is counted on. The rest is a reserve.</summary>
    private const double AccelerationShare = 0.7;

    /// <summary>No more than this is counted on, in m/s², since control limits acceleration too.</summary>
    private const double MaxAcceleration = 1.5;

    private readonly DrivePath path;

    /// <summary>Seconds from now, one for each point of the path.</summary>
    private readonly double[] times;

    /// <summary>Metres along the path; infinite if the car does not stop on it.</summary>
    private readonly double stopsAt;

    private ArrivalTimeProfile(DrivePath path, double[] times, double stopsAt)
    {
        this.path = path;
        this.times = times;
        this.stopsAt = stopsAt;
    }

    /// <summary>For a car that follows a trajectory.</summary>
    public static ArrivalTimeProfile Following(Trajectory trajectory, Scene scene)
    {
        var path = trajectory.Path;
        var vehicle = scene.Vehicle;
        var hasStop = trajectory.StopAt < path.Length;
        var acceleration = ExpectedAcceleration(vehicle);
        var braking = EgoBraking.FirmShare * vehicle.MaxBraking;
        var speed = Math.Abs(scene.Ego.Speed);
        var movesOffAt = speed < MinSpeed ? vehicle.Delay + MoveOffTime : 0;
        var times = new double[trajectory.Speeds.Length];
        for (var i = 1; i < times.Length; i++)
        {
            // The stop at the end of the path moves on as the car drives, so the car does not slow down for it.
            var finalRamp = Kinematics.BrakingDistance(speed, SpeedProfile.MaxBrakingShare * vehicle.MaxBraking);
            var isOnFinalRamp = !hasStop && path.Length - path.Distances[i] < finalRamp;
            var limit = isOnFinalRamp ? Math.Max(speed, trajectory.Speeds[i]) : trajectory.Speeds[i];

            var step = path.Distances[i] - path.Distances[i - 1];
            var slowest = SpeedAfter(speed, -braking, step);
            var fastest = SpeedAfter(speed, acceleration, step);
            var nextSpeed = Math.Max(MinSpeed, Math.Clamp(limit, slowest, fastest));
            times[i] = Math.Max(movesOffAt, times[i - 1]) + 2 * step / (speed + nextSpeed);
            speed = nextSpeed;
        }

        var stopsAt = hasStop
            ? Math.Max(trajectory.StopAt, EgoBraking.ShortestStoppingDistance(scene))
            : double.PositiveInfinity;
        return new(path, times, stopsAt);
    }

    /// <summary>For a car that decides now to stop with a share of its full braking.</summary>
    public static ArrivalTimeProfile Braking(DrivePath path, Scene scene, double shareOfBraking)
    {
        var speed = Math.Max(MinSpeed, Math.Abs(scene.Ego.Speed));
        var braking = shareOfBraking * scene.Vehicle.MaxBraking;
        var reactionDistance = speed * EgoBraking.ReactionTime(scene.Vehicle);
        double TimeTo(double distance)
        {
            var brakedDistance = Math.Max(0, distance - reactionDistance);
            var speedThere = SpeedAfter(speed, -braking, brakedDistance);
            return (distance - brakedDistance) / speed + (speed - speedThere) / braking;
        }

        return new(path, [.. path.Distances.Select(TimeTo)], EgoBraking.StoppingDistance(scene, shareOfBraking));
    }

    /// <summary>The acceleration that predictions of the car's own motion count on, in m/s².</summary>
    public static double ExpectedAcceleration(VehicleSpec vehicle) =>
        Math.Min(MaxAcceleration, AccelerationShare * vehicle.MaxAcceleration);

    /// <summary>
    /// Seconds until the rear axle is so far along the path, or at its end; infinite if the car stops sooner.
    /// </summary>
    public double TimeTo(double distance)
    {
        if (distance > stopsAt)
        {
            return double.PositiveInfinity;
        }

        var before = path.IndexBefore(distance);
        if (distance <= 0 || before == times.Length - 1)
        {
            return times[before];
        }

        var step = path.Distances[before + 1] - path.Distances[before];
        var fraction = (distance - path.Distances[before]) / step;
        return double.Lerp(times[before], times[before + 1], fraction);
    }

    /// <summary>How far along the path the rear axle is after so many seconds.</summary>
    public double DistanceAt(double time)
    {
        var next = Array.FindIndex(times, arrival => arrival > time);
        if (next < 0)
        {
            return Math.Min(stopsAt, path.Length);
        }

        if (next == 0)
        {
            return 0;
        }

        var fraction = (time - times[next - 1]) / (times[next] - times[next - 1]);
        return Math.Min(stopsAt, double.Lerp(path.Distances[next - 1], path.Distances[next], fraction));
    }

    /// <summary>After a distance at a constant, signed acceleration; zero if the car stops sooner.</summary>
    private static double SpeedAfter(double speed, double acceleration, double distance) =>
        Math.Sqrt(Math.Max(0, speed * speed + 2 * acceleration * distance));
}
