using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.Settings;

namespace Tiller.Perception.Tests;

/// <summary>An upright convex prism, which may move and may exist only for a while.</summary>
internal sealed record SceneObject(Vec2[] Corners, double Top, double Bottom = 0)
{
    public Vec2 Velocity { get; init; }

    /// <summary>How far it has moved by each time, for a thing whose velocity changes.</summary>
    public Func<double, Vec2>? Motion { get; init; }

    public Func<double, bool> Exists { get; init; } = _ => true;

    public static SceneObject Box(
        double x,
        double y,
        double length,
        double width,
        double top,
        double bottom = 0,
        double yaw = 0
    ) => new(new OrientedBox(new(x, y), yaw, length, width).Corners(), top, bottom);

    public static SceneObject Post(double x, double y, double radius, double top) =>
        new([.. Enumerable.Range(0, 12).Select(i => new Vec2(x, y) + Vec2.Toward(i * Math.Tau / 12) * radius)], top);

    public static SceneObject Car(double x, double y) => Box(x, y, 4.5, 1.8, 1.5);

    public static SceneObject Cone(double x, double y) => Post(x, y, 0.2, 0.75);

    public static SceneObject Pedestrian(double x, double y) => Box(x, y, 0.5, 0.6, 1.8);

    public static SceneObject Dog(double x, double y) => Box(x, y, 0.3, 0.7, 0.6);

    public static SceneObject Cyclist(double x, double y) => Box(x, y, 1.9, 0.5, 1.7);

    /// <summary>It stands until the first leg's time, and then has each leg's velocity until the next.</summary>
    public SceneObject Going(params (double From, double X, double Y)[] legs) =>
        this with
        {
            Motion = time =>
            {
                var travel = default(Vec2);
                for (var i = 0; i < legs.Length && legs[i].From < time; i++)
                {
                    var until = i + 1 < legs.Length ? Math.Min(time, legs[i + 1].From) : time;
                    travel += new Vec2(legs[i].X, legs[i].Y) * (until - legs[i].From);
                }

                return travel;
            },
        };

    public Vec2 Travel(double time) => Motion?.Invoke(time) ?? Velocity * time;

    public Vec2 VelocityAt(double time) => (Travel(time) - Travel(time - 0.001)) / 0.001;

    public Vec2[] At(double time) => Array.ConvertAll(Corners, corner => corner + Travel(time));

    /// <summary>The level distances at which a ray enters and leaves it.</summary>
    public (double Enter, double Leave) Intersect(Vec2 origin, Vec2 direction, double time)
    {
        var (enter, leave) = (0.0, double.MaxValue);
        var start = origin - Travel(time);
        for (var i = 0; i < Corners.Length && enter <= leave; i++)
        {
            var edge = Polygon.Edge(Corners, i);
            double inside = edge.Side(start),
                closing = (edge.B - edge.A).Cross(direction);
            (enter, leave) =
                closing > 0
                    ? (Math.Max(enter, -inside / closing), leave)
                    : (enter, Math.Min(leave, inside / Math.Abs(closing)));
        }

        return (enter, leave);
    }
}

/// <summary>
/// A vehicle among things, with a ray caster of its own so that it shares no mistake with the simulator.
/// </summary>
internal sealed class Scene(VehicleSpec vehicle, params SceneObject[] things)
{
    private const double Period = 0.1;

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

    /// <summary>By how many seconds the stamp of the sweep that ends at each time is late.</summary>
    public Func<double, double> StampError { get; set; } = _ => 0;

    public Action<Sweep> Tamper { get; set; }

    public ObstacleMap Map { get; private set; }

    private bool Planar => vehicle.Lidar.Model == LidarModel.Planar;

    public List<ObstacleMap> Drive(double seconds, double speed = 0, double yawRate = 0) =>
        [.. Enumerable.Range(0, (int)Math.Round(seconds / Period)).Select(_ => Step(speed, yawRate))];

    public ObstacleMap Step(double speed = 0, double yawRate = 0)
    {
        var input = Sense(speed, yawRate);
        Tamper?.Invoke(input.Sweep);
        return Map = Stage.Process(input);
    }

    /// <summary>Replaces the stage with one that has only the last map.</summary>
    public void Restart()
    {
        Stage = new(Defaults.Of<PerceptionSettings>(), vehicle);
        Stage.Resume(Map);
    }

    public PerceptionInput Sense(double speed, double yawRate = 0)
    {
        (Time, Pose) = (Time + Period, Pose.Advanced(speed * Period, yawRate * Period));
        var truth = new EgoState(Time, 0, Pose, speed) { YawRate = yawRate, Pitch = PitchIsKnown ? Pitch : 0 };
        var (offset, twist) = (
            PoseError + new Vec2(Noise(), Noise()) * (PoseNoise * vehicle.Width),
            Noise() * PoseNoise / 10
        );
        var poses = PoseHistory.Empty;

        // The history runs on past the sweep, as it does when perception is late.
        foreach (var time in new[] { Time - Period, Time, Time + Period })
        {
            var pose = truth.PoseAt(time);
            var correction = Correction(time);
            var yaw = pose.Yaw + twist + correction.Yaw + GyroBias * time;
            var reported = new Pose(pose.Position + offset + correction.Position, yaw);
            poses = poses.With(truth with { CaptureTime = time, Pose = reported, YawRate = yawRate + GyroBias });
        }

        return new(Scan(truth), poses);
    }

    private Sweep Scan(EgoState truth)
    {
        var stamp = Time + StampError(Time);
        var sweep = new Sweep { CaptureTime = stamp, ArrivalTime = stamp + 0.01 };
        double[] gradients =
        [
            .. (
                vehicle.Lidar.Model switch
                {
                    LidarModel.Planar => [0.0],
                    LidarModel.Vlp16 => Enumerable.Range(0, 16).Select(i => -15 + 2.0 * i),
                    _ => Enumerable.Range(0, 32).Select(i => -30.67 + 1.3333 * i),
                }
            ).Select(degrees => Math.Tan(double.DegreesToRadians(degrees))),
        ];
        var (firings, field, mount) = (Planar ? 1081 : 1800, Planar ? 0.75 * Math.Tau : Math.Tau, vehicle.Lidar);
        var present = Array.FindAll(things, thing => thing.Exists(Time));
        List<(double Enter, double Leave, double Bottom, double Top)> crossed = [];
        for (var firing = 0; firing < firings; firing++)
        {
            var share = (firing + 0.5) / firings;
            double bearing = field * (0.5 - share),
                offset = Period * (share - 1);
            var pose = truth.PoseAt(Time + offset);
            Vec2 origin = pose.ToMap(new(mount.X + mount.Z * Pitch, mount.Y)),
                direction = Vec2.Toward(pose.Yaw + mount.Yaw + bearing),
                local = Vec2.Toward(bearing);
            crossed.Clear();
            foreach (var thing in present)
            {
                if (thing.Intersect(origin, direction, Time + offset) is var (enter, leave) && enter <= leave)
                {
                    var ground = Math.Max(0, thing.Corners[0].X - Slope.From) * Slope.Gradient;
                    crossed.Add((enter, leave, thing.Bottom > 0 ? ground + thing.Bottom : -100, ground + thing.Top));
                }
            }

            foreach (var gradient in gradients)
            {
                var range = Cast(origin, direction, gradient - Pitch * Math.Cos(bearing + mount.Yaw), crossed);
                if (range < (Planar ? 10 : 100))
                {
                    range += Noise() * (Planar ? 0.01 : 0.02);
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
        var level = -z / gradient;
        var sloped = (z - Slope.Gradient * (origin.X - Slope.From)) / (Slope.Gradient * direction.X - gradient);
        var range =
            level > 0 && origin.X + direction.X * level <= Slope.From ? level
            : sloped > 0 && origin.X + direction.X * sloped > Slope.From ? sloped
            : double.MaxValue;
        foreach (var (enter, leave, bottom, top) in crossed)
        {
            double toBottom = (bottom - z) / gradient,
                toTop = (top - z) / gradient;
            var hit = Math.Max(enter, Math.Min(toBottom, toTop));
            range = hit <= Math.Min(leave, Math.Max(toBottom, toTop)) ? Math.Min(range, hit) : range;
        }

        return range;
    }

    /// <summary>Close to a standard normal.</summary>
    private double Noise() => 2 * (random.NextDouble() + random.NextDouble() + random.NextDouble() - 1.5);
}

internal static class MapChecks
{
    public static double DistanceTo(this ObstacleMap map, double x, double y) =>
        map
            .Obstacles.Select(obstacle => Polygon.Distance(obstacle.Outline, new Vec2(x, y)))
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();

    /// <summary>How far the outlines' corners stick out from the things.</summary>
    public static double Excess(this ObstacleMap map, params SceneObject[] things) =>
        map
            .Obstacles.SelectMany(obstacle => obstacle.Outline)
            .Select(corner => things.Min(thing => Polygon.Distance(thing.At(map.CaptureTime), corner)))
            .DefaultIfEmpty()
            .Max();

    /// <summary>The obstacles on or next to a thing.</summary>
    public static Obstacle[] On(this ObstacleMap map, SceneObject thing, double reach = 0.2) =>
        Array.FindAll(map.Obstacles, obstacle =>
            Polygon.Distance(obstacle.Outline, thing.At(map.CaptureTime)) <= reach
        );

    /// <summary>Whether a thing is reported with about its true velocity.</summary>
    public static bool Follows(this ObstacleMap map, SceneObject thing, double tolerance = 0.5) =>
        map.On(thing)
            .Any(obstacle =>
                obstacle.IsMoving && obstacle.Velocity.DistanceTo(thing.VelocityAt(map.CaptureTime)) < tolerance
            );

    public static VehicleSpec With(this VehicleSpec vehicle, LidarModel model) =>
        vehicle with
        {
            Lidar = vehicle.Lidar with { Model = model },
        };
}
