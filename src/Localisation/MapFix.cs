using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>A GPS fix in the map frame.</summary>
/// <param name="Sigma">Its error along each axis, in metres.</param>
/// <param name="Lateness">Seconds by which it is older than the filter, apart from the delay that is learnt.</param>
/// <param name="Antenna">Where the antenna sits on the car, from the rear axle.</param>
internal readonly record struct MapFix(Vec2 Position, double Sigma, double Lateness, Vec2 Antenna)
{
    /// <summary>The measurement model: where the filter has the antenna at the time of the fix.</summary>
    public Vec2 PredictedBy(in Ekf filter, in RecentMotion motion) =>
        motion.Before(filter, Lateness + filter[State.ExtraGpsDelay]).Pose.ToMap(Antenna);

    public Vec2 Innovation(in Ekf filter, in RecentMotion motion) => Position - PredictedBy(filter, motion);

    /// <summary>The car's velocity at the time of the fix, in m/s.</summary>
    public Vec2 VelocityBy(in Ekf filter, in RecentMotion motion)
    {
        var (pose, speed) = motion.Before(filter, Lateness + filter[State.ExtraGpsDelay]);
        return Vec2.Toward(pose.Yaw) * speed;
    }
}
