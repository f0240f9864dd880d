using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.Segmentation;

namespace Tiller.Perception.Calibration;

/// <summary>
/// Estimates the roll and pitch of the LiDAR's mount. The wheels stand on the ground, so over a long way the ground
/// near the car is parallel to its body. What is left of the angle between them, on average, is the mount's.
/// </summary>
internal sealed class TiltEstimator(LidarMount configured)
{
    /// <summary>In metres. The mean is over about this much driving, which spans hills, bends and braking.</summary>
    private const double AveragingDistance = 400;

    /// <summary>In metres. Over less, the shape of the ground outweighs the mount.</summary>
    private const double MinDistance = 30;

    /// <summary>In radians. A plane that is further off is a wall, a ramp or a failed fit.</summary>
    private const double MaxResidual = 0.15;

    /// <summary>In metres. Half the width over which the cross slope is measured; it fits in any lane.</summary>
    private const double HalfTrack = 0.9;

    /// <summary>In sensor heights. At this distance the beams meet the ground even past a roof.</summary>
    private const double TrackDistanceInHeights = 6;

    private double distance;

    public double Roll { get; private set; } = configured.Roll;

    public double Pitch { get; private set; } = configured.Pitch;

    public bool IsKnown => distance >= MinDistance;

    /// <summary>
    /// The ground's gradient in the level frame. Across the road it is taken in the car's own track ahead,
    /// because the camber tilts the car while a plane through the whole road is level.
    /// </summary>
    public static Vec2 SlopeUnderCar(GroundPlane plane, GroundSurface surface)
    {
        double ElevationAt(double x, double y) =>
            surface.ElevationAt((float)double.Hypot(x, y), Polar.BearingInTurns((float)x, (float)y));

        var ahead = TrackDistanceInHeights * -plane.Z;
        return new(plane.SlopeX, (ElevationAt(ahead, HalfTrack) - ElevationAt(ahead, -HalfTrack)) / (2 * HalfTrack));
    }

    /// <param name="slope">From <see cref="SlopeUnderCar"/>.</param>
    /// <param name="ego">The car's state in that scan.</param>
    /// <param name="applied">The mount with which the scan was levelled.</param>
    /// <param name="travel">Metres since the scan before.</param>
    public void Update(Vec2 slope, EgoState ego, LidarMount applied, double travel)
    {
        var ofBody = new Vec2(-Math.Tan(ego.Pitch), Math.Tan(ego.Roll));
        var residual = (slope - ofBody).Rotated(-applied.Yaw);
        var isUsable = travel > 0 && residual.Length < MaxResidual;
        if (!isUsable)
        {
            return;
        }

        // A sensor that looks down sees the ground rise ahead. One whose left side is up sees it fall to the left.
        distance = Math.Min(distance + travel, AveragingDistance);
        var weight = Math.Min(1, travel / distance);
        Pitch += weight * (applied.Pitch + residual.X - Pitch);
        Roll += weight * (applied.Roll - residual.Y - Roll);
    }

    public void Restore(LidarTilt tilt)
    {
        Roll = tilt.Roll;
        Pitch = tilt.Pitch;
        distance = MinDistance;
    }
}
