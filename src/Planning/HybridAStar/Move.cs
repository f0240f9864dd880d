using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <summary>A stretch driven with the wheels held still.</summary>
/// <param name="Distance">Negative in reverse.</param>
internal readonly record struct Move(double Curvature, double Distance)
{
    public double Length => Math.Abs(Distance);

    public int Direction => Math.Sign(Distance);

    /// <summary>The move that undoes this one.</summary>
    public Move Back => this with { Distance = -Distance };

    public Move CutTo(double length) => this with { Distance = length * Direction };

    public Pose From(Pose start) => start.Advanced(Distance, Distance * Curvature);
}
