using Tiller.Core.Geometry;

namespace Tiller.Core.Planning;

/// <summary>What ends the free part of a path.</summary>
public enum Obstruction
{
    None,
    Obstacle,
    KeepOut,
    RoadEdge,
}

/// <summary>How far the body can follow a path, and what it would meet there.</summary>
public readonly record struct FreeRun(double Length, Obstruction Obstruction);

/// <summary>
/// The collision check that every planner shares, and that every path must pass. It sweeps the whole body.
/// </summary>
public interface IFreeSpace
{
    /// <summary>The gap to obstacles below which a path is cut, in metres. Plan with more.</summary>
    double MinClearance { get; }

    /// <summary>
    /// The gap from the body to the nearest obstacle, or <paramref name="limit"/> if none is that near.
    /// </summary>
    double Clearance(Pose pose, double limit);

    /// <summary>Whether the body is on drivable ground and outside every keep-out area.</summary>
    bool IsDrivable(Pose pose);

    FreeRun Follow(DrivePath path);
}
