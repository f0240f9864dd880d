using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.EgoMotion;

/// <summary>
/// The apparent motion of all static objects in the map frame when the error of the pose changes. It is a rigid
/// transform, linearised for small angles so that drifts can be added and scaled.
/// </summary>
/// <param name="Translation">At the map's origin, in metres.</param>
/// <param name="Rotation">In radians, anticlockwise.</param>
internal readonly record struct MapDrift(Vec2 Translation, double Rotation)
{
    /// <summary>A rotation about a pivot, and a translation of that pivot.</summary>
    public static MapDrift About(Vec2 pivot, Vec2 translation, double rotation) =>
        new(translation - pivot.Left * rotation, rotation);

    /// <summary>The part of the change between two states that dead reckoning does not explain.</summary>
    public static MapDrift OfPoseCorrection(EgoState earlier, EgoState later)
    {
        var interval = later.CaptureTime - earlier.CaptureTime;
        var distance = (earlier.Speed + later.Speed) / 2 * interval;
        var yawChange = (earlier.YawRate + later.YawRate) / 2 * interval;
        var predicted = earlier.Pose.Advanced(distance, yawChange);
        var pose = later.Pose;
        return About(pose.Position, pose.Position - predicted.Position, Angle.Wrap(pose.Yaw - predicted.Yaw));
    }

    public static MapDrift operator +(MapDrift a, MapDrift b) =>
        new(a.Translation + b.Translation, a.Rotation + b.Rotation);

    public static MapDrift operator -(MapDrift a, MapDrift b) =>
        new(a.Translation - b.Translation, a.Rotation - b.Rotation);

    public static MapDrift operator -(MapDrift drift) => new(-drift.Translation, -drift.Rotation);

    public static MapDrift operator *(MapDrift drift, double scale) =>
        new(drift.Translation * scale, drift.Rotation * scale);

    /// <summary>How far a static point at this position appears to move.</summary>
    public Vec2 At(Vec2 position) => Translation + position.Left * Rotation;
}
