using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Draws a path by simulating pure pursuit on a kinematic bicycle model. Curvature and its change are limited, so the
/// car can steer the result.
/// </summary>
/// <param name="Step">Metres from one point to the next; negative in reverse.</param>
/// <param name="MaxCurvature">In 1/m.</param>
/// <param name="MaxCurvatureChange">In 1/m for each step.</param>
internal readonly record struct PursuitStepper(double Step, double MaxCurvature, double MaxCurvatureChange)
{
    /// <summary>The next point on the way to a target in the map frame.</summary>
    public PathPoint Advance(PathPoint point, Vec2 target)
    {
        var local = point.Pose.ToLocal(target);
        var arcToTarget = 2 * local.Y / local.LengthSquared;
        var wanted = Math.Clamp(arcToTarget, -MaxCurvature, MaxCurvature);
        var curvature = Math.Clamp(wanted, point.Curvature - MaxCurvatureChange, point.Curvature + MaxCurvatureChange);
        var yawChange = Step * (point.Curvature + curvature) / 2;
        return new(point.Pose.Advanced(Step, yawChange), curvature);
    }
}
