using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Physics;

namespace Tiller.Simulation.Sensing;

/// <summary>
/// What every simulated LiDAR shares: a mount that moves with the car between ticks, and noisy ranges.
/// </summary>
internal abstract class Lidar(LidarMount mount, double sigma, RandomStream random)
{
    private Pose before;
    private Pose now;

    protected RayCaster Caster { get; } = new();

    protected double Height => mount.Z;

    public static Lidar For(LidarMount mount, double sigma, RandomStream random, bool instantTurns) =>
        VelodyneModel.For(mount.Model) is { } model
            ? new VelodyneLidar(model, mount, sigma, random) { InstantTurns = instantTurns }
            : new PlanarLidar(mount, sigma, random);

    /// <summary>The packets completed since the tick before.</summary>
    public Datagram[] Scan(long tick, Pose carBefore, Pose carNow, World world)
    {
        before = Mounted(carBefore);
        now = Mounted(carNow);
        return tick > 0 ? Scan(tick, world) : [];
    }

    protected abstract Datagram[] Scan(long tick, World world);

    protected void Look(World world, double maxAge, double range) =>
        Caster.Prepare(
            world.Present,
            now.Position,
            now.Position.DistanceTo(before.Position) * maxAge / Tick.Period,
            maxAge,
            range
        );

    /// <summary>The sensor's pose this many seconds before the present tick.</summary>
    protected Pose PoseAt(double age) => Pose.Lerp(now, before, age / Tick.Period);

    /// <summary>A noisy range in the sensor's units. Never zero, which means no return.</summary>
    protected ushort Measure(double range, double unitsPerMetre)
    {
        var noisy = range + sigma * random.RoughNormal();
        var units = double.ConvertToIntegerNative<int>(noisy * unitsPerMetre + 0.5);
        return (ushort)Math.Clamp(units, 1, ushort.MaxValue);
    }

    private Pose Mounted(Pose car) => new(car.ToMap(new(mount.X, mount.Y)), car.Yaw + mount.Yaw);
}
