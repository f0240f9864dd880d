using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;

namespace Tiller.Simulation.Sensing;

/// <summary>
/// What every simulated LiDAR shares: a mount that moves with the car between ticks, and noisy ranges.
/// </summary>
internal abstract class Lidar(LidarMount mount, double sigma, RandomStream random)
{
    /// <summary>Metres by which the body's tilt may move the sensor from where it would be on a level car.</summary>
    private const double MaxLean = 0.6;

    private VehicleState carBefore;
    private VehicleState carNow;
    private Pose before;
    private Pose now;

    /// <summary>Null in the ideal world.</summary>
    public BeamTracer? Tracer { get; init; }

    protected RayCaster Caster { get; } = new();

    protected double Height => mount.Z;

    /// <summary>The packets completed since the tick before.</summary>
    public Datagram[] Scan(long tick, VehicleState previous, VehicleState present, World world)
    {
        carBefore = previous;
        carNow = present;
        before = Mounted(previous.Pose);
        now = Mounted(present.Pose);
        return tick > 0 ? Scan(tick, world) : [];
    }

    protected abstract Datagram[] Scan(long tick, World world);

    protected void Look(World world, double maxAge, double range)
    {
        var travel = now.Position.DistanceTo(before.Position) * maxAge / Tick.Period;
        if (Tracer is null)
        {
            Caster.Prepare(world.Present, now.Position, travel, maxAge, range);
        }
        else
        {
            Caster.Prepare(Tracer.WithScenery(world.Present), now.Position, travel + MaxLean, maxAge, range);
        }
    }

    /// <summary>Places the tracer where the car was this many seconds before the present tick.</summary>
    protected void Aim(BeamTracer tracer, double age)
    {
        var fraction = age / Tick.Period;
        var attitude = carNow.Attitude + (carBefore.Attitude - carNow.Attitude) * fraction;
        tracer.MoveTo(Pose.Lerp(carNow.Pose, carBefore.Pose, fraction), attitude, age);
    }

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
