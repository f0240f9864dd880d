using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// The car's footprint at even steps along a path. It finds the stretch of the path that a box blocks, by the
/// separating axis test. Distances are those of the rear axle along the path, in metres.
/// </summary>
internal sealed class SweptPath
{
    /// <summary>Footprints for each vehicle length. They overlap, so a small box cannot lie between two.</summary>
    private const int StepsPerLength = 5;

    /// <summary>
    /// Steps of the bisection that refines the ends of a blocked stretch, so that a stop before it does not jitter.
    /// </summary>
    private const int BisectionSteps = 4;

    private readonly VehicleSpec vehicle;
    private readonly double step;
    private readonly CachedBox[] bodies;

    public SweptPath(DrivePath path, VehicleSpec vehicle)
    {
        Path = path;
        this.vehicle = vehicle;
        var steps = Math.Max(1, (int)Math.Ceiling(path.Length * StepsPerLength / vehicle.Length));
        step = path.Length / steps;
        bodies = new CachedBox[steps + 1];
        for (var i = 0; i <= steps; i++)
        {
            bodies[i] = BodyAt(i * step);
        }
    }

    public DrivePath Path { get; }

    /// <summary>The first stretch on which the body is nearer to a box than a margin; null if there is none.</summary>
    public (double From, double To)? BlockedBy(OrientedBox box, double margin)
    {
        var other = CachedBox.Of(box);
        var first = 0;
        while (first < bodies.Length && !IsNear(bodies[first], other, margin))
        {
            first++;
        }

        if (first == bodies.Length)
        {
            return null;
        }

        var last = first;
        while (last + 1 < bodies.Length && IsNear(bodies[last + 1], other, margin))
        {
            last++;
        }

        var from = first == 0 ? 0 : Boundary((first - 1) * step, first * step, other, margin);
        var afterLast = (last + 1) * step;
        var reachesPathEnd = last + 1 == bodies.Length;
        var to = reachesPathEnd ? afterLast : Boundary(afterLast, last * step, other, margin);
        return (from, to);
    }

    /// <summary>The smallest gap between the body and a box anywhere on the path; not positive if they touch.</summary>
    public double MinGap(OrientedBox box)
    {
        var other = CachedBox.Of(box);
        var smallest = double.PositiveInfinity;
        foreach (var body in bodies)
        {
            smallest = Math.Min(smallest, Gap(body, other));
        }

        return smallest;
    }

    /// <summary>From a box to the body at one distance along the path; not positive if they touch.</summary>
    public double GapAt(double distance, OrientedBox box) => Gap(BodyAt(distance), CachedBox.Of(box));

    private static bool IsNear(in CachedBox body, in CachedBox other, double margin)
    {
        // Bounding circles rule out most pairs more cheaply than the exact test.
        var reach = body.HalfSize.X + body.HalfSize.Y + other.HalfSize.X + other.HalfSize.Y + margin;
        return (other.Centre - body.Centre).LengthSquared < reach * reach && Gap(body, other) < margin;
    }

    /// <summary>The widest gap along the four separating axes, which is never more than the true distance.</summary>
    private static double Gap(in CachedBox a, in CachedBox b) => Math.Max(GapOnAxesOf(a, b), GapOnAxesOf(b, a));

    private static double GapOnAxesOf(in CachedBox a, in CachedBox b)
    {
        var centre = (b.Centre - a.Centre).Along(a.Axis);
        var cos = Math.Abs(a.Axis.Dot(b.Axis));
        var sin = Math.Abs(a.Axis.Cross(b.Axis));
        return Math.Max(
            Math.Abs(centre.X) - a.HalfSize.X - cos * b.HalfSize.X - sin * b.HalfSize.Y,
            Math.Abs(centre.Y) - a.HalfSize.Y - sin * b.HalfSize.X - cos * b.HalfSize.Y
        );
    }

    /// <summary>The free distance that is nearest to a blocked one, found by bisection.</summary>
    private double Boundary(double free, double blocked, in CachedBox other, double margin)
    {
        for (var i = 0; i < BisectionSteps; i++)
        {
            var middle = (free + blocked) / 2;
            if (IsNear(BodyAt(middle), other, margin))
            {
                blocked = middle;
            }
            else
            {
                free = middle;
            }
        }

        return free;
    }

    private CachedBox BodyAt(double distance) => CachedBox.Of(vehicle.BodyAt(Path.At(distance).Pose));

    /// <summary>A box with the unit vector along its length, so that the sine and cosine are computed once.</summary>
    private readonly record struct CachedBox(Vec2 Centre, Vec2 Axis, Vec2 HalfSize)
    {
        public static CachedBox Of(OrientedBox box) =>
            new(box.Centre, Vec2.Toward(box.Yaw), new(box.Length / 2, box.Width / 2));
    }
}
