using Tiller.Core.Geometry;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Encounters.Reference;

/// <summary>What the reference driver knows of one obstacle at one moment.</summary>
/// <param name="Index">Its place in the scenario's list.</param>
/// <param name="Shape">Only its outline and height may be read, never its script.</param>
/// <param name="Road">The frame of the pose and the velocity, so that what follows a bend is expected to go on.</param>
/// <param name="Pose">In the road's frame.</param>
/// <param name="Velocity">Along and across the road.</param>
internal sealed record ObservedObstacle(int Index, ScenarioObstacle Shape, EncounterRoad Road, Pose Pose, Vec2 Velocity)
{
    /// <summary>In m/s. Anything slower stands still.</summary>
    private const double LeastSpeed = 0.3;

    /// <summary>Metres of height that can hide a child.</summary>
    private const double CoverHeight = 1;

    /// <summary>The least diagonal of cover, in metres. A car or a wall has it, and a bicycle does not.</summary>
    private const double CoverDiagonal = 2.5;

    public bool IsOncoming => -Velocity.X > Math.Max(LeastSpeed, Math.Abs(Velocity.Y));

    public bool CanHideAPerson =>
        Velocity.Length < LeastSpeed
        && Shape.Top >= CoverHeight
        && Shape.Corners.Any(corner => 2 * corner.Length >= CoverDiagonal);

    /// <summary>
    /// The seconds after which its lateral move may end. What changes lane straightens up sooner or later, and what
    /// crosses goes on.
    /// </summary>
    public double[] LateralSeconds =>
        Math.Abs(Velocity.X) > Math.Abs(Velocity.Y) ? [0, 1, double.PositiveInfinity] : [double.PositiveInfinity];

    /// <summary>Its distance from a body after some seconds at its present velocity.</summary>
    public double GapAfter(double seconds, OrientedBox body, double lateralSeconds = double.PositiveInfinity)
    {
        var moved = new Vec2(Velocity.X * seconds, Velocity.Y * Math.Min(seconds, lateralSeconds));
        var pose = Road.ToMap(Pose with { Position = Pose.Position + moved });
        return Shape.Radius > 0
            ? Polygon.Distance(body.Corners(), pose.Position) - Shape.Radius
            : Polygon.Distance(body.Corners(), Shape.OutlineAt(pose));
    }
}
