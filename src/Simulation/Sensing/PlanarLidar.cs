using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;

namespace Tiller.Simulation.Sensing;

/// <summary>One level ring, scanned from right to left 25 times a second. Each scan ends on a tick.</summary>
internal sealed class PlanarLidar(LidarMount mount, double sigma, RandomStream random) : Lidar(mount, sigma, random)
{
    /// <summary>One every quarter of a degree, from end to end.</summary>
    private const int Rays = 1081;

    private const int TicksPerScan = 2;
    private const double FieldOfView = 0.75 * Math.Tau;
    private const double AngleStep = FieldOfView / (Rays - 1);
    private const double MaxRange = 10;
    private const double MillimetresPerMetre = 1000;

    /// <summary>Three quarters of a turn of a mirror that spins at 40 Hz.</summary>
    private const double Duration = 0.01875;

    private readonly ushort[] ranges = new ushort[Rays];

    protected override Datagram[] Scan(long tick, World world)
    {
        if (tick % TicksPerScan != 0)
        {
            return [];
        }

        Look(world, Duration, MaxRange);
        for (var i = 0; i < Rays; i++)
        {
            var age = Duration * (Rays - 1 - i) / (Rays - 1);
            var range = Tracer is null ? Cast(i, age) : Trace(Tracer, i, age);
            ranges[i] = range is > 0 and < MaxRange ? Measure(range, MillimetresPerMetre) : default;
        }

        return
        [
            new(SimulatedClock.Seconds(tick), new PlanarScan(-FieldOfView / 2, AngleStep, Duration, ranges).Encode()),
        ];
    }

    private double Cast(int ray, double age)
    {
        var pose = PoseAt(age);
        var bearing = pose.Yaw - FieldOfView / 2 + ray * AngleStep;
        return Caster.Cast(new(pose.Position, Vec2.Toward(bearing), Height, 0, age), bearing, MaxRange);
    }

    private double Trace(BeamTracer tracer, int ray, double age)
    {
        Aim(tracer, age);
        var heading = Vec2.Toward(ray * AngleStep - FieldOfView / 2);
        return tracer.Trace(new((float)heading.X, (float)heading.Y, 0), laser: 0, above: 0, Caster, MaxRange).Range;
    }
}
