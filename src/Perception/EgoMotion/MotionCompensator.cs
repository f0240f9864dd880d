using System.Numerics;
using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Perception.EgoMotion;

/// <summary>
/// Where the LiDAR was during one sweep. The <em>level frame</em> has its origin at the sensor when the sweep ended,
/// x along the vehicle's heading and z straight up.
/// </summary>
internal sealed class MotionCompensator
{
    /// <summary>A sweep is taken to last no longer than this, in seconds: the slowest LiDARs turn at 5 Hz.</summary>
    private const float MaxDuration = 0.25f;

    /// <summary>The time over which the sensor's motion is measured.</summary>
    private const double Baseline = 0.1;

    /// <summary>
    /// The middle of the body seen from the sensor, along the vehicle's axes, and half its size with a margin for
    /// noise.
    /// </summary>
    private readonly Vec2 bodyCentre,
        bodyReach;
    private readonly Matrix4x4 sensorToLevel;
    private readonly Vec2 heading,
        mountAxis;

    /// <summary>The sensor's velocity in the level frame.</summary>
    private readonly Vec2 velocity;
    private readonly double yawRate;

    /// <summary>What localisation corrected over the baseline. It is spread over the sweep like the motion.</summary>
    private readonly MapDrift correction;

    public MotionCompensator(VehicleSpec vehicle, PoseHistory poses, double captureTime)
    {
        var (ego, mount) = (poses.At(captureTime), vehicle.Lidar);
        var tilt = Matrix4x4.CreateRotationX((float)ego.Roll) * Matrix4x4.CreateRotationY((float)ego.Pitch);
        var lever = Vector3.Transform(new((float)mount.X, (float)mount.Y, (float)mount.Z), tilt);
        var before = poses.At(captureTime - Baseline);
        var earlier = before.Pose;
        (Time, Speed) = (captureTime, ego.Speed);
        Ego = ego;
        correction = MapDrift.OfCorrection(before, ego);
        bodyCentre = vehicle.BodyAt(default).Centre - new Vec2(mount.X, mount.Y);
        bodyReach = new Vec2(vehicle.Length, vehicle.Width) / 2 + new Vec2(1, 1) * (vehicle.Width / 40);
        (heading, mountAxis) = (Vec2.Toward(ego.Pose.Yaw), Vec2.Toward(mount.Yaw));
        sensorToLevel = Matrix4x4.CreateRotationZ((float)mount.Yaw) * tilt;
        Origin = ego.Pose.ToMap(new(lever.X, lever.Y));
        velocity = ToLevel(earlier.ToMap(new(lever.X, lever.Y))) / -Baseline;
        yawRate = Angle.Wrap(ego.Pose.Yaw - earlier.Yaw) / Baseline;
    }

    public double Time { get; }

    /// <summary>The vehicle's.</summary>
    public double Speed { get; }

    /// <summary>The vehicle's, when the sweep ended.</summary>
    public EgoState Ego { get; }

    public Pose Pose => Ego.Pose;

    /// <summary>The level frame's origin, in the map frame.</summary>
    public Vec2 Origin { get; }

    /// <summary>The part of the pose's correction that came after that time in the sweep.</summary>
    public MapDrift CorrectionSince(double time) => correction * ((Time - time) / Baseline);

    public Vec2 ToMap(Vec2 level) => Origin + heading * level.X + heading.Left * level.Y;

    public Vec2 ToLevel(Vec2 map) => (map - Origin).Along(heading);

    /// <summary>
    /// Where a place in the level frame lay in the sensor's own, seen from above, at a time in the sweep.
    /// </summary>
    public Vec2 ToSensor(Vec2 level, float timeOffset)
    {
        var time = Bounded(timeOffset);
        return (level - velocity * time).Along(Turned(time)).Along(mountAxis);
    }

    /// <summary>
    /// What roll and pitch add to the gradient of a beam that leaves along this unit vector in the sensor's frame.
    /// </summary>
    public double Tilt(Vec2 direction) => direction.X * sensorToLevel.M13 + direction.Y * sensorToLevel.M23;

    /// <summary>Whether a return in the sensor's frame comes from the vehicle itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsOnBody(float x, float y)
    {
        double ahead = mountAxis.X * x - mountAxis.Y * y - bodyCentre.X,
            left = mountAxis.Y * x + mountAxis.X * y - bodyCentre.Y;
        return Math.Abs(left) < bodyReach.Y && Math.Abs(ahead) < bodyReach.X;
    }

    /// <summary>
    /// Carries every return into the level frame, in place, undoing the motion during the sweep. The body's become NaN.
    /// </summary>
    public void Deskew(Sweep sweep)
    {
        Span<float> x = sweep.X,
            y = sweep.Y,
            z = sweep.Z,
            offsets = sweep.TimeOffset;
        var width = Vector<float>.Count;
        var whole = x.Length - x.Length % width;
        Deskew(x[..whole], y, z, offsets);

        // The last few go through the same arithmetic, so that no result depends on the machine's vector width.
        Span<float> lastX = stackalloc float[width],
            lastY = stackalloc float[width],
            lastZ = stackalloc float[width],
            lastOffsets = stackalloc float[width];
        for (var i = whole; i < x.Length; i++)
        {
            (lastX[0], lastY[0], lastZ[0], lastOffsets[0]) = (x[i], y[i], z[i], offsets[i]);
            Deskew(lastX, lastY, lastZ, lastOffsets);
            (x[i], y[i], z[i]) = (lastX[0], lastY[0], lastZ[0]);
        }
    }

    /// <summary>A time offset made plausible, whatever a damaged packet said.</summary>
    public static float Bounded(float timeOffset) => timeOffset < 0 ? float.MaxNative(timeOffset, -MaxDuration) : 0;

    /// <summary>
    /// Whole vectors of points, by the steps of <see cref="Bounded"/>, <see cref="Turned"/> and <see cref="IsOnBody"/>.
    /// </summary>
    private void Deskew(Span<float> allX, Span<float> allY, Span<float> allZ, ReadOnlySpan<float> offsets)
    {
        var m = sensorToLevel;
        float turnRate = (float)yawRate,
            speedX = (float)velocity.X,
            speedY = (float)velocity.Y,
            mountCos = (float)mountAxis.X,
            mountSin = (float)mountAxis.Y;
        Vector<float> centreX = new((float)bodyCentre.X),
            centreY = new((float)bodyCentre.Y),
            reachX = new((float)bodyReach.X),
            reachY = new((float)bodyReach.Y);
        for (var i = 0; i < allX.Length; i += Vector<float>.Count)
        {
            Vector<float> x = new(allX[i..]),
                y = new(allY[i..]),
                z = new(allZ[i..]),
                offset = new(offsets[i..]);
            var time = Vector.ConditionalSelect(
                Vector.LessThan(offset, Vector<float>.Zero),
                Vector.MaxNative(offset, new(-MaxDuration)),
                Vector<float>.Zero
            );
            var angle = time * turnRate;
            Vector<float> cos = Vector<float>.One - angle * angle * 0.5f,
                sin = angle - angle * angle * angle * (1f / 6);
            Vector<float> ahead = x * m.M11 + y * m.M21 + z * m.M31,
                left = x * m.M12 + y * m.M22 + z * m.M32;
            var onBody =
                Vector.LessThan(Vector.Abs(x * mountCos - y * mountSin - centreX), reachX)
                & Vector.LessThan(Vector.Abs(x * mountSin + y * mountCos - centreY), reachY);
            Vector
                .ConditionalSelect(onBody, new(float.NaN), cos * ahead - sin * left + time * speedX)
                .CopyTo(allX[i..]);
            (sin * ahead + cos * left + time * speedY).CopyTo(allY[i..]);
            (x * m.M13 + y * m.M23 + z * m.M33).CopyTo(allZ[i..]);
        }
    }

    /// <summary>The heading at that time. The angle is small, so a short series does for its sine and cosine.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vec2 Turned(float timeOffset)
    {
        var angle = yawRate * timeOffset;
        return new(1 - angle * angle * 0.5, angle - angle * angle * angle * (1.0 / 6));
    }
}
