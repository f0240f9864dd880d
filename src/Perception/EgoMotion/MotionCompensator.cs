using System.Numerics;
using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Perception.EgoMotion;

/// <summary>
/// The LiDAR's motion during one scan, as a constant velocity and yaw rate. It deskews the scan, and converts between
/// the sensor's frame, the level frame and the map frame. The <em>level frame</em> has its origin at the sensor when
/// the scan ended, x along the vehicle's heading and z straight up.
/// </summary>
internal sealed class MotionCompensator
{
    /// <summary>In seconds. No scan lasts longer: the slowest LiDARs turn at 5 Hz.</summary>
    private const float MaxScanDuration = 0.25f;

    /// <summary>In seconds: one scan at 10 Hz. The sensor's motion is measured over this time.</summary>
    private const double MotionInterval = 0.1;

    /// <summary>The self-filter is larger than the body by its width over this, for the noise of the ranges.</summary>
    private const double BodyMarginsPerVehicleWidth = 40;

    /// <summary>The centre of the body relative to the sensor, along the vehicle's axes.</summary>
    private readonly Vec2 bodyCentre;

    /// <summary>Includes the margin.</summary>
    private readonly Vec2 bodyHalfSize;

    private readonly Matrix4x4 sensorToLevel;

    /// <summary>The vehicle's x axis in the map frame.</summary>
    private readonly Vec2 heading;

    /// <summary>The sensor's x axis in the vehicle's frame.</summary>
    private readonly Vec2 mountAxis;

    /// <summary>The sensor's velocity in the level frame.</summary>
    private readonly Vec2 velocity;
    private readonly double yawRate;

    /// <summary>
    /// What localisation corrected during <see cref="MotionInterval"/>. Deskewing treats it as motion.
    /// </summary>
    private readonly MapDrift poseCorrection;

    /// <param name="extraWidth">
    /// In metres on each side: mirrors and other parts that are outside the body's box.
    /// </param>
    public MotionCompensator(VehicleSpec vehicle, PoseHistory poses, double captureTime, double extraWidth = 0)
    {
        var mount = vehicle.Lidar;
        var earlier = StateFor(captureTime - MotionInterval, poses, mount);
        Ego = StateFor(captureTime, poses, mount);
        Time = captureTime;
        Delay = mount.Delay;
        Speed = Ego.Speed;
        poseCorrection = MapDrift.OfPoseCorrection(earlier, Ego);

        var bodyMargin = vehicle.Width / BodyMarginsPerVehicleWidth;
        bodyCentre = vehicle.BodyAt(default).Centre - new Vec2(mount.X, mount.Y);
        bodyHalfSize = new Vec2(vehicle.Length, vehicle.Width) / 2 + new Vec2(bodyMargin, bodyMargin + extraWidth);

        var tilt = Matrix4x4.CreateRotationX((float)Ego.Roll) * Matrix4x4.CreateRotationY((float)Ego.Pitch);
        var tiltedMount = Vector3.Transform(new((float)mount.X, (float)mount.Y, (float)mount.Z), tilt);
        var leverArm = new Vec2(tiltedMount.X, tiltedMount.Y);
        heading = Vec2.Toward(Ego.Pose.Yaw);
        mountAxis = Vec2.Toward(mount.Yaw);
        sensorToLevel =
            Matrix4x4.CreateRotationX((float)mount.Roll)
            * Matrix4x4.CreateRotationY((float)mount.Pitch)
            * Matrix4x4.CreateRotationZ((float)mount.Yaw)
            * tilt;
        Origin = Ego.Pose.ToMap(leverArm);

        velocity = ToLevel(earlier.Pose.ToMap(leverArm)) / -MotionInterval;
        yawRate = Angle.Wrap(Ego.Pose.Yaw - earlier.Pose.Yaw) / MotionInterval;
    }

    /// <summary>When the scan ended.</summary>
    public double Time { get; }

    /// <summary>Seconds by which the scan is older than <see cref="Time"/> says.</summary>
    public double Delay { get; }

    /// <summary>The vehicle's speed, in m/s. Negative in reverse.</summary>
    public double Speed { get; }

    /// <summary>The vehicle's state when the scan ended.</summary>
    public EgoState Ego { get; }

    public Pose Pose => Ego.Pose;

    /// <summary>The level frame's origin, in the map frame.</summary>
    public Vec2 Origin { get; }

    /// <summary>
    /// The state that belongs to a time on the LiDAR's late stamps. It keeps that time, so a change of the delay shows
    /// as a correction of the pose, which tracking knows how to ignore.
    /// </summary>
    public static EgoState StateFor(double stamp, PoseHistory poses, LidarMount mount) =>
        poses.At(stamp - mount.Delay) with
        {
            CaptureTime = stamp,
        };

    /// <summary>Limits a point's time offset to the scan, as a damaged packet may give any value or NaN.</summary>
    public static float ClampTimeOffset(float timeOffset) =>
        timeOffset < 0 ? float.MaxNative(timeOffset, -MaxScanDuration) : 0;

    /// <summary>The part of the pose's correction that came after that time in the scan.</summary>
    public MapDrift PoseCorrectionSince(double time) => poseCorrection * ((Time - time) / MotionInterval);

    public Vec2 ToMap(Vec2 level) => Origin + heading * level.X + heading.Left * level.Y;

    public Vec2 ToLevel(Vec2 map) => (map - Origin).Along(heading);

    /// <summary>From the level frame to the sensor's frame at a time in the scan, ignoring roll and pitch.</summary>
    public Vec2 ToSensor(Vec2 level, float timeOffset)
    {
        var time = ClampTimeOffset(timeOffset);
        return (level - velocity * time).Along(HeadingAt(time)).Along(mountAxis);
    }

    /// <summary>The inverse of <see cref="ToSensor"/>.</summary>
    public Vec2 FromSensor(Vec2 local, float timeOffset)
    {
        var time = ClampTimeOffset(timeOffset);
        var inVehicle = mountAxis * local.X + mountAxis.Left * local.Y;
        var axis = HeadingAt(time);
        return axis * inVehicle.X + axis.Left * inVehicle.Y + velocity * time;
    }

    /// <summary>
    /// What roll and pitch add to the gradient of a beam that leaves along this unit vector in the sensor's frame.
    /// </summary>
    public double TiltGradient(Vec2 direction) => direction.X * sensorToLevel.M13 + direction.Y * sensorToLevel.M23;

    /// <summary>Whether a return in the sensor's frame comes from the vehicle itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsOnBody(float x, float y)
    {
        var ahead = mountAxis.X * x - mountAxis.Y * y - bodyCentre.X;
        var left = mountAxis.Y * x + mountAxis.X * y - bodyCentre.Y;
        return Math.Abs(left) < bodyHalfSize.Y && Math.Abs(ahead) < bodyHalfSize.X;
    }

    /// <summary>
    /// Transforms every return into the level frame, in place, and removes the motion during the scan. Returns from the
    /// vehicle's own body get an x of NaN.
    /// </summary>
    public void Deskew(Sweep sweep)
    {
        var x = sweep.X;
        var y = sweep.Y;
        var z = sweep.Z;
        var timeOffsets = sweep.TimeOffset;
        var width = Vector<float>.Count;
        var vectorised = x.Length - x.Length % width;
        DeskewVectors(x[..vectorised], y, z, timeOffsets);

        for (var i = vectorised; i < x.Length; i++)
        {
            var level = Deskew(new(x[i], y[i], z[i]), timeOffsets[i]);
            x[i] = level.X;
            y[i] = level.Y;
            z[i] = level.Z;
        }
    }

    /// <summary>
    /// The same for one return. It gets the same arithmetic, so that no result depends on the processor's vector width.
    /// </summary>
    public Vector3 Deskew(Vector3 point, float timeOffset)
    {
        Span<float> x = stackalloc float[Vector<float>.Count];
        Span<float> y = stackalloc float[Vector<float>.Count];
        Span<float> z = stackalloc float[Vector<float>.Count];
        Span<float> timeOffsets = stackalloc float[Vector<float>.Count];
        x[0] = point.X;
        y[0] = point.Y;
        z[0] = point.Z;
        timeOffsets[0] = timeOffset;
        DeskewVectors(x, y, z, timeOffsets);
        return new(x[0], y[0], z[0]);
    }

    /// <summary>
    /// Works on whole vectors of points. It repeats the steps of <see cref="ClampTimeOffset"/>, <see cref="HeadingAt"/>
    /// and <see cref="IsOnBody"/>.
    /// </summary>
    private void DeskewVectors(Span<float> allX, Span<float> allY, Span<float> allZ, ReadOnlySpan<float> timeOffsets)
    {
        var rotation = sensorToLevel;
        var turnRate = (float)yawRate;
        var velocityX = (float)velocity.X;
        var velocityY = (float)velocity.Y;
        var mountCos = (float)mountAxis.X;
        var mountSin = (float)mountAxis.Y;
        var centreX = new Vector<float>((float)bodyCentre.X);
        var centreY = new Vector<float>((float)bodyCentre.Y);
        var halfLength = new Vector<float>((float)bodyHalfSize.X);
        var halfWidth = new Vector<float>((float)bodyHalfSize.Y);
        for (var i = 0; i < allX.Length; i += Vector<float>.Count)
        {
            var x = new Vector<float>(allX[i..]);
            var y = new Vector<float>(allY[i..]);
            var z = new Vector<float>(allZ[i..]);
            var timeOffset = new Vector<float>(timeOffsets[i..]);
            var time = Vector.ConditionalSelect(
                Vector.LessThan(timeOffset, Vector<float>.Zero),
                Vector.MaxNative(timeOffset, new(-MaxScanDuration)),
                Vector<float>.Zero
            );

            var angle = time * turnRate;
            var cos = Vector<float>.One - angle * angle * 0.5f;
            var sin = angle - angle * angle * angle * (1f / 6);
            var ahead = x * rotation.M11 + y * rotation.M21 + z * rotation.M31;
            var left = x * rotation.M12 + y * rotation.M22 + z * rotation.M32;
            var isOnBody =
                Vector.LessThan(Vector.Abs(x * mountCos - y * mountSin - centreX), halfLength)
                & Vector.LessThan(Vector.Abs(x * mountSin + y * mountCos - centreY), halfWidth);

            var levelX = cos * ahead - sin * left + time * velocityX;
            Vector.ConditionalSelect(isOnBody, new(float.NaN), levelX).CopyTo(allX[i..]);
            var levelY = sin * ahead + cos * left + time * velocityY;
            levelY.CopyTo(allY[i..]);
            var levelZ = x * rotation.M13 + y * rotation.M23 + z * rotation.M33;
            levelZ.CopyTo(allZ[i..]);
        }
    }

    /// <summary>
    /// The vehicle's x axis at that time, in the level frame. The angle is small, so two terms of the Taylor series are
    /// enough for its cosine and sine.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vec2 HeadingAt(float timeOffset)
    {
        var angle = yawRate * timeOffset;
        return new(1 - angle * angle * 0.5, angle - angle * angle * angle * (1.0 / 6));
    }
}
