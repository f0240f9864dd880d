using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Arcs;

/// <summary>A motion of the rear axle at constant curvature. The length is negative in reverse.</summary>
internal readonly record struct Arc(Pose Start, double Curvature, double Length)
{
    /// <summary>The widest spacing that a <see cref="DrivePath"/> should have.</summary>
    public const double PointsPerWheelbase = 4;

    /// <summary>
    /// In metres. A shorter arc gives no point of its own, which would all but repeat the one before.
    /// </summary>
    public const double MinLength = 1e-4;

    /// <summary>In m². It keeps a target at the start from dividing by zero.</summary>
    private const double MinDistanceSquared = 1e-9;

    public Pose End => At(Length);

    /// <summary>The curvature of the arc through a point that is given in the frame of the arc's start.</summary>
    public static double CurvatureThrough(Vec2 local) =>
        2 * local.Y / Math.Max(local.LengthSquared, MinDistanceSquared);

    /// <summary>How far along an arc, which is not straight, its nearest approach to such a point lies.</summary>
    public static double DistanceToNearest(Vec2 local, double curvature) =>
        Math.Atan2(curvature * local.X, 1 - curvature * local.Y) / curvature;

    public Pose At(double distance) => Start.Advanced(distance, distance * Curvature);

    /// <summary>Evenly spaced, with both ends.</summary>
    public IEnumerable<PathPoint> Points(double maxSpacing)
    {
        var arc = this;
        var steps = Math.Max(1, (int)Math.Ceiling(Math.Abs(Length) / maxSpacing));
        return Enumerable.Range(0, steps + 1).Select(i => new PathPoint(arc.At(arc.Length * i / steps), arc.Curvature));
    }

    /// <summary>Its ends and its thirds.</summary>
    public Vec2[] ForDisplay() => [Start.Position, At(Length / 3).Position, At(2 * Length / 3).Position, End.Position];
}
