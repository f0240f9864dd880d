using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>The car's body at even steps along a path, for finding the stretch of the path that a box blocks.</summary>
internal sealed class SweptPath
{
    private const int StepsPerLength = 5;

    /// <summary>
    /// Halvings of a step that place the ends of a stretch, so that a stop before it does not jitter.
    /// </summary>
    private const int Refinements = 4;

    private readonly VehicleSpec vehicle;
    private readonly double step;
    private readonly Frame[] bodies;

    public SweptPath(DrivePath path, VehicleSpec vehicle)
    {
        Path = path;
        this.vehicle = vehicle;
        var steps = Math.Max(1, (int)Math.Ceiling(path.Length * StepsPerLength / vehicle.Length));
        step = path.Length / steps;
        bodies = new Frame[steps + 1];
        for (var i = 0; i <= steps; i++)
        {
            bodies[i] = BodyAt(i * step);
        }
    }

    public DrivePath Path { get; }

    /// <summary>Where on the path the body is nearer to a box than a margin; null if nowhere.</summary>
    public (double From, double To)? BlockedBy(OrientedBox box, double margin)
    {
        var other = Frame.Of(box);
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
        var next = (last + 1) * step;
        var to = last + 1 == bodies.Length ? next : Boundary(next, last * step, other, margin);
        return (from, to);
    }

    /// <summary>The least gap between the body and a box anywhere on the path; not positive if they touch.</summary>
    public double LeastGap(OrientedBox box)
    {
        var other = Frame.Of(box);
        var least = double.PositiveInfinity;
        foreach (var body in bodies)
        {
            least = Math.Min(least, Gap(body, other));
        }

        return least;
    }

    /// <summary>From a box to the body at one distance along the path; not positive if they touch.</summary>
    public double GapAt(double distance, OrientedBox box) => Gap(BodyAt(distance), Frame.Of(box));

    private static bool IsNear(in Frame body, in Frame other, double margin)
    {
        var reach = body.Half.X + body.Half.Y + other.Half.X + other.Half.Y + margin;
        return (other.Centre - body.Centre).LengthSquared < reach * reach && Gap(body, other) < margin;
    }

    /// <summary>The widest gap along the four separating axes, which is never more than the true distance.</summary>
    private static double Gap(in Frame a, in Frame b) => Math.Max(GapOnAxesOf(a, b), GapOnAxesOf(b, a));

    private static double GapOnAxesOf(in Frame a, in Frame b)
    {
        var centre = (b.Centre - a.Centre).Along(a.Axis);
        var cos = Math.Abs(a.Axis.Dot(b.Axis));
        var sin = Math.Abs(a.Axis.Cross(b.Axis));
        return Math.Max(
            Math.Abs(centre.X) - a.Half.X - cos * b.Half.X - sin * b.Half.Y,
            Math.Abs(centre.Y) - a.Half.Y - sin * b.Half.X - cos * b.Half.Y
        );
    }

    private double Boundary(double free, double blocked, in Frame other, double margin)
    {
        for (var i = 0; i < Refinements; i++)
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

    private Frame BodyAt(double distance) => Frame.Of(vehicle.BodyAt(Path.At(distance).Pose));

    /// <summary>A box with its axis worked out once.</summary>
    private readonly record struct Frame(Vec2 Centre, Vec2 Axis, Vec2 Half)
    {
        public static Frame Of(OrientedBox box) =>
            new(box.Centre, Vec2.Toward(box.Yaw), new(box.Length / 2, box.Width / 2));
    }
}
