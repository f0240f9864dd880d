using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <summary>A motion primitive: a stretch driven at constant curvature.</summary>
/// <param name="Curvature">In 1/m, positive with the wheels to the left.</param>
/// <param name="Distance">In metres, negative in reverse.</param>
internal readonly record struct Move(double Curvature, double Distance)
{
    public double Length => Math.Abs(Distance);

    public int Direction => Math.Sign(Distance);

    /// <summary>The move that undoes this one.</summary>
    public Move Reversed => this with { Distance = -Distance };

    public Move CutTo(double length) => this with { Distance = length * Direction };

    /// <summary>Whether the gear changes between this move and the next. One of no length is in either gear.</summary>
    public bool HasCuspBefore(Move next) => Distance * next.Distance < 0;

    /// <summary>The pose at which it ends.</summary>
    public Pose From(Pose start) => start.Advanced(Distance, Distance * Curvature);
}
