using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Recording.Poses;

/// <summary>How a person drove during an unbroken run of poses. Speeds and rates are fitted to the poses.</summary>
internal sealed class DrivenPath
{
    /// <summary>In seconds. Closer poses are left out, as the jitter of their times would look like speed.</summary>
    private const double MinInterval = 0.035;

    /// <summary>In seconds. Nothing is known of the drive in a longer gap between poses.</summary>
    private const double MaxInterval = 1.2;

    /// <summary>A pose has jumped if it is this many metres from where any acceleration could have taken it.</summary>
    private const double MinJump = 1;

    /// <summary>In m/s². No vehicle exceeds it.</summary>
    private const double MaxAcceleration = 10;

    /// <summary>In seconds. A scan this long before the first pose, or after the last, still gets one.</summary>
    private const double MaxExtrapolation = 0.11;

    /// <summary>Seconds to each side over which the speed and the yaw rate are fitted.</summary>
    private const double RateReach = 0.25;

    /// <summary>The same for the acceleration, which is noisier.</summary>
    private const double AccelerationReach = 0.45;

    /// <summary>In m/s. Poses that scatter by a centimetre or two give a standing car less speed than this.</summary>
    private const double SpeedNoise = 0.1;

    /// <summary>In m/s. Below it the yaw rate says nothing about the steering.</summary>
    private const double MinSteeringSpeed = 0.4;

    private readonly TimedPose[] poses;
    private readonly double[] times;
    private readonly double[] distances;
    private readonly double[] unwrappedYaws;

    private DrivenPath(TimedPose[] poses)
    {
        this.poses = poses;
        times = Array.ConvertAll(poses, pose => pose.Time);
        distances = new double[poses.Length];
        unwrappedYaws = new double[poses.Length];
        for (var i = 1; i < poses.Length; i++)
        {
            var from = poses[i - 1].Pose;
            var to = poses[i].Pose;
            distances[i] = distances[i - 1] + 2 * Pose.Lerp(from, to, 0.5).ToLocal(to.Position).X;
            unwrappedYaws[i] = unwrappedYaws[i - 1] + Angle.Wrap(to.Yaw - from.Yaw);
        }
    }

    public IReadOnlyList<TimedPose> Poses => poses;

    /// <summary>Metres driven up to each pose. Reversing counts down.</summary>
    public IReadOnlyList<double> Distances => distances;

    public double TopSpeed => times.Max(time => Math.Abs(SpeedAt(time)));

    /// <summary>Cuts poses at each gap and each jump. A pose whose time is not after the last is left out.</summary>
    public static List<DrivenPath> Split(IEnumerable<TimedPose> poses)
    {
        List<List<TimedPose>> runs = [];
        foreach (var pose in poses)
        {
            if (runs.Count > 0 && pose.Time - runs[^1][^1].Time < MinInterval)
            {
                continue;
            }

            if (runs.Count == 0 || !Continues(runs[^1], pose))
            {
                runs.Add([]);
            }

            runs[^1].Add(pose);
        }

        return [.. runs.Where(run => run.Count > 1).Select(run => new DrivenPath([.. run]))];
    }

    public bool Covers(double time) => time >= times[0] - MaxExtrapolation && time <= times[^1] + MaxExtrapolation;

    /// <summary>
    /// The state that localisation would have given, with the steering angle that this vehicle needs.
    /// </summary>
    public EgoState StateAt(double time, VehicleSpec vehicle)
    {
        var next = Math.Clamp(LocalFit.IndexFrom(times, time), 1, times.Length - 1);
        var before = poses[next - 1];
        var after = poses[next];
        var fraction = (time - before.Time) / (after.Time - before.Time);
        var speed = SpeedAt(time);
        var yawRate = LocalFit.At(times, unwrappedYaws, time, RateReach).Rate;
        var steer = Math.Abs(speed) < MinSteeringSpeed ? 0 : vehicle.SteerFor(yawRate / speed);
        return new(time, 0, Pose.Lerp(before.Pose, after.Pose, fraction), speed)
        {
            YawRate = yawRate,
            Steer = Math.Clamp(steer, -vehicle.MaxSteer, vehicle.MaxSteer),
            Gear = speed < 0 ? Gear.Reverse : Gear.Drive,
            Roll = double.Lerp(before.Roll, after.Roll, Math.Clamp(fraction, 0, 1)),
            Pitch = double.Lerp(before.Pitch, after.Pitch, Math.Clamp(fraction, 0, 1)),
        };
    }

    /// <summary>How fast the car was losing speed, in m/s²; zero if it was not.</summary>
    public double BrakingAt(double time)
    {
        var fit = LocalFit.At(times, distances, time, AccelerationReach);
        return Math.Max(0, -fit.Acceleration * Math.Sign(fit.Rate));
    }

    private static bool Continues(List<TimedPose> run, TimedPose next)
    {
        var last = run[^1];
        var interval = next.Time - last.Time;
        if (run.Count < 2 || interval > MaxInterval)
        {
            return interval <= MaxInterval;
        }

        var velocity = (last.Pose.Position - run[^2].Pose.Position) / (last.Time - run[^2].Time);
        var miss = next.Pose.Position.DistanceTo(last.Pose.Position + velocity * interval);
        return miss < MinJump + MaxAcceleration * interval * interval;
    }

    private double SpeedAt(double time)
    {
        var speed = LocalFit.At(times, distances, time, RateReach).Rate;
        return Math.Abs(speed) < SpeedNoise ? 0 : speed;
    }
}
