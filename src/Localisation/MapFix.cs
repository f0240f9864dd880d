using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>A GPS fix in the map frame.</summary>
/// <param name="Sigma">Its error along each axis, in metres.</param>
/// <param name="Lateness">Seconds by which it is older than the filter.</param>
/// <param name="Antenna">Where the antenna sits on the car, from the rear axle.</param>
internal readonly record struct MapFix(Vec2 Position, double Sigma, double Lateness, Vec2 Antenna)
{
    /// <summary>The measurement model: where the filter has the antenna at the time of the fix.</summary>
    public Vec2 PredictedBy(in Ekf filter) =>
        filter.Pose.Advanced(-filter.Speed * Lateness, -filter[State.YawRate] * Lateness).ToMap(Antenna);

    public Vec2 Innovation(in Ekf filter) => Position - PredictedBy(filter);
}
