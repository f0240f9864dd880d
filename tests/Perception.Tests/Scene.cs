using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.Settings;

namespace Tiller.Perception.Tests;

/// <summary>
/// A vehicle among objects. It has its own ray caster, so that it shares no mistake with the simulator.
/// </summary>
internal sealed class Scene(VehicleSpec vehicle, params SceneObject[] things)
{
    /// <summary>Of a scan, in seconds.</summary>
    private const double Period = 0.1;

    /// <summary>The bottom of an object that stands on the ground: below any slope.</summary>
    private const double Underground = -100;

    private readonly Random random = new(7);

    public PerceptionStage Stage { get; set; } = new(Defaults.Of<PerceptionSettings>(), vehicle);

    public double Time { get; set; }

    public Pose Pose { get; set; }

    /// <summary>The ground is level up to this x, and has this gradient beyond.</summary>
    public (double From, double Gradient) Slope { get; init; }

    public double Pitch { get; init; }

    public bool PitchIsKnown { get; init; } = true;

    /// <summary>The standard deviation of the reported position, as a share of the vehicle's width.</summary>
    public double PoseNoise { get; init; } = 0.01;

    public Vec2 PoseError { get; set; }

    /// <summary>What localisation has added to the pose by each time. Its speed and yaw rate do not show it.</summary>
    public Func<double, Pose> Correction { get; set; } = _ => default;

    /// <summary>What the reported yaw rate is off by, in rad/s. The reported heading drifts with it.</summary>
    public double GyroBias { get; set; }

    /// <summary>By how many seconds the stamp of the scan that ends at each time is late.</summary>
    public Func<double, double> StampError { get; set; } = _ => 0;

    public Action<Sweep> Tamper { get; set; }

    public ObstacleMap Map { get; private set; }

    private bool IsPlanar => vehicle.Lidar.Model == LidarModel.Planar;

    public List<ObstacleMap> Drive(double seconds, double speed = 0, double yawRate = 0) =>
        [.. Enumerable.Range(0, (int)Math.Round(seconds / Period)).Select(_ => Step(speed, yawRate))];

    public ObstacleMap Step(double speed = 0, double yawRate = 0)
    {
        var input = Sense(speed, yawRate);
        Tamper?.Invoke(input.Sweep);
        Map = Stage.Process(input);
        return Map;
    }

    /// <summary>Replaces the stage with one that has only the last map.</summary>
    public void Restart()
    {
        Stage = new(Defaults.Of<PerceptionSettings>(), vehicle);
        Stage.Resume(Map);
    }

    public PerceptionInput Sense(double speed, double yawRate = 0)
    {
        Time += Period;
        Pose = Pose.Advanced(speed * Period, yawRate * Period);
        var truth = new EgoState(Time, 0, Pose, speed) { YawRate = yawRate, Pitch = PitchIsKnown ? Pitch : 0 };
        var positionNoise = PoseError + new Vec2(Noise(), Noise()) * (PoseNoise * vehicle.Width);
        var yawNoise = Noise() * PoseNoise / 10;
        var poses = PoseHistory.Empty;

        // The history runs on past the scan, as it does when perception is late.
        foreach (var time in new[] { Time - Period, Time, Time + Period })
        {
            var pose = truth.PoseAt(time);
            var correction = Correction(time);
            var yaw = pose.Yaw + yawNoise + correction.Yaw + GyroBias * time;
            var reported = new Pose(pose.Position + positionNoise + correction.Position, yaw);
            poses = poses.With(truth with { CaptureTime = time, Pose = reported, YawRate = yawRate + GyroBias });
        }

        return new(Scan(truth), poses);
    }

    private Sweep Scan(EgoState truth)
    {
        var stamp = Time + StampError(Time);
        var sweep = new Sweep { CaptureTime = stamp, ArrivalTime = stamp + 0.01 };
        var elevations = vehicle.Lidar.Model switch
        {
            LidarModel.Planar => [0.0],
            LidarModel.Vlp16 => Enumerable.Range(0, 16).Select(i => -15 + 2.0 * i),
            _ => Enumerable.Range(0, 32).Select(i => -30.67 + 1.3333 * i),
        };
        double[] gradients = [.. elevations.Select(degrees => Math.Tan(double.DegreesToRadians(degrees)))];
        var firings = IsPlanar ? 1081 : 1800;
        var fieldOfView = IsPlanar ? 0.75 * Math.Tau : Math.Tau;
        var maxRange = IsPlanar ? 10 : 100;
        var rangeSigma = IsPlanar ? 0.01 : 0.02;
        var mount = vehicle.Lidar;
        var present = Array.FindAll(things, thing => thing.Exists(Time));
        List<(double Enter, double Leave, double Bottom, double Top)> crossed = [];
        for (var firing = 0; firing < firings; firing++)
        {
            var share = (firing + 0.5) / firings;
            var bearing = fieldOfView * (0.5 - share);
            var offset = Period * (share - 1);
            var pose = truth.PoseAt(Time + offset);
            var origin = pose.ToMap(new(mount.X + mount.Z * Pitch, mount.Y));
            var direction = Vec2.Toward(pose.Yaw + mount.Yaw + bearing);
            var local = Vec2.Toward(bearing);
            crossed.Clear();
            foreach (var thing in present)
            {
                var (enter, leave) = thing.Intersect(origin, direction, Time + offset);
                if (enter <= leave)
                {
                    var ground = Math.Max(0, thing.Corners[0].X - Slope.From) * Slope.Gradient;
                    crossed.Add(
                        (enter, leave, thing.Bottom > 0 ? ground + thing.Bottom : Underground, ground + thing.Top)
                    );
                }
            }

            foreach (var gradient in gradients)
            {
                var range = Cast(origin, direction, gradient - Pitch * Math.Cos(bearing + mount.Yaw), crossed);
                if (range < maxRange)
                {
                    range += Noise() * rangeSigma;
                    sweep.Add(
                        (float)(local.X * range),
                        (float)(local.Y * range),
                        (float)(gradient * range),
                        0,
                        (float)offset
                    );
                }
            }
        }

        return sweep;
    }

    private double Cast(
        Vec2 origin,
        Vec2 direction,
        double gradient,
        List<(double Enter, double Leave, double Bottom, double Top)> crossed
    )
    {
        var z = vehicle.Lidar.Z;
        var toLevelGround = -z / gradient;
        var toSlope = (z - Slope.Gradient * (origin.X - Slope.From)) / (Slope.Gradient * direction.X - gradient);
        var range = double.MaxValue;
        if (toLevelGround > 0 && origin.X + direction.X * toLevelGround <= Slope.From)
        {
            range = toLevelGround;
        }
        else if (toSlope > 0 && origin.X + direction.X * toSlope > Slope.From)
        {
            range = toSlope;
        }

        foreach (var (enter, leave, bottom, top) in crossed)
        {
            var toBottom = (bottom - z) / gradient;
            var toTop = (top - z) / gradient;
            var hit = Math.Max(enter, Math.Min(toBottom, toTop));
            range = hit <= Math.Min(leave, Math.Max(toBottom, toTop)) ? Math.Min(range, hit) : range;
        }

        return range;
    }

    /// <summary>Close to a standard normal.</summary>
    private double Noise() => 2 * (random.NextDouble() + random.NextDouble() + random.NextDouble() - 1.5);
}
