using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Arcs;

/// <summary>A motion of the rear axle with the wheels held still. The length is negative in reverse.</summary>
internal readonly record struct Arc(Pose Start, double Curvature, double Length)
{
    public Pose End => At(Length);

    public Pose At(double distance) => Start.Advanced(distance, distance * Curvature);

    /// <summary>Evenly spaced, with both ends.</summary>
    public IEnumerable<PathPoint> Points(double maxSpacing)
    {
        var (arc, steps) = (this, Math.Max(1, (int)Math.Ceiling(Math.Abs(Length) / maxSpacing)));
        return Enumerable.Range(0, steps + 1).Select(i => new PathPoint(arc.At(arc.Length * i / steps), arc.Curvature));
    }

    public Vec2[] Line() => [Start.Position, At(Length / 3).Position, At(2 * Length / 3).Position, End.Position];
}
