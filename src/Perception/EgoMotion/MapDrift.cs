using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.EgoMotion;

/// <summary>
/// How everything that stands seems to shift in the map frame when the error of the pose changes: a rigid motion,
/// with a turn so small that slips can be added.
/// </summary>
/// <param name="Offset">The shift at the map's origin.</param>
/// <param name="Turn">In radians.</param>
internal readonly record struct MapDrift(Vec2 Offset, double Turn)
{
    public static MapDrift About(Vec2 pivot, Vec2 shift, double turn) => new(shift - pivot.Left * turn, turn);

    /// <summary>The part of the way from one state to a later one that their speeds and yaw rates leave out.</summary>
    public static MapDrift OfCorrection(EgoState earlier, EgoState later)
    {
        var interval = later.CaptureTime - earlier.CaptureTime;
        var distance = (earlier.Speed + later.Speed) / 2 * interval;
        var turn = (earlier.YawRate + later.YawRate) / 2 * interval;
        var reckoned = earlier.Pose.Advanced(distance, turn);
        var pose = later.Pose;
        return About(pose.Position, pose.Position - reckoned.Position, Angle.Wrap(pose.Yaw - reckoned.Yaw));
    }

    public static MapDrift operator +(MapDrift a, MapDrift b) => new(a.Offset + b.Offset, a.Turn + b.Turn);

    public static MapDrift operator -(MapDrift a, MapDrift b) => new(a.Offset - b.Offset, a.Turn - b.Turn);

    public static MapDrift operator *(MapDrift slip, double scale) => new(slip.Offset * scale, slip.Turn * scale);

    public Vec2 At(Vec2 place) => Offset + place.Left * Turn;
}
