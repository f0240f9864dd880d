using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Recording.Poses;

/// <summary>Turns a LiDAR's poses into its vehicle's. The poses transform row vectors.</summary>
internal static class SensorPoses
{
    /// <summary>In metres. How far a pose may be off sideways, against the one before.</summary>
    private const double StepSigma = 0.03;

    /// <summary>In metres. How far the LiDAR is expected to be from where the vehicle's settings put it.</summary>
    private const double LeverArmSigma = 1;

    /// <summary>The same for its yaw, in radians.</summary>
    private const double YawSigma = 0.02;

    /// <summary>
    /// In radians. No lever arm turns the direction of travel this far, so the LiDAR itself is turned.
    /// </summary>
    private const double MaxSlipAngle = 0.6;

    /// <summary>
    /// In metres. A car that seems to reverse further than this, in all, has its LiDAR facing backwards.
    /// </summary>
    private const double MaxReversing = 30;

    /// <summary>In metres. A shorter drive says nothing about the mount.</summary>
    private const double MinTravel = 2;

    /// <summary>In metres: 180 km/h at 10 Hz. A longer step between two scans is a jump of the poses.</summary>
    private const double MaxStep = 5;

    /// <summary>A camera's poses move along z, and a LiDAR's do not.</summary>
    public static bool MoveAlongZ(Matrix4x4[] poses)
    {
        var moves = Steps(poses).Select(step => Vector3.Abs(step.Translation));
        var travel = moves.Aggregate(Vector3.Zero, Vector3.Add);
        return travel.Z > Math.Max(MinTravel, travel.X + travel.Y);
    }

    /// <summary>
    /// Estimates the mount's x and yaw. The rear axle does not slide sideways, so in each step the sensor moves to the
    /// left by x times the turn, less the yaw times the distance. Ridge regression keeps the given values where the
    /// drive says little, as on a straight road.
    /// </summary>
    public static LidarMount EstimateMount(Matrix4x4[] poses, LidarMount given)
    {
        var steps = Steps(poses).Select(InPlane).ToList();
        if (steps.Sum(step => step.Move.Length) < MinTravel)
        {
            return given;
        }

        // Doubling the angle makes forwards and backwards count alike.
        var doubled = steps.Aggregate(default(Vec2), (sum, step) => sum + step.Move.Rotated(step.Move.Bearing));
        var unexplainedYaw = Angle.Wrap(-doubled.Bearing - 2 * given.Yaw) / 2;
        var travel = steps.Aggregate(default(Vec2), (sum, step) => sum + step.Move);
        var isTurned = Math.Abs(unexplainedYaw) > MaxSlipAngle || travel.Rotated(given.Yaw).X < -MaxReversing;
        var yaw = isTurned ? -travel.Bearing : given.Yaw;

        var turnByTurn = Math.Pow(StepSigma / LeverArmSigma, 2);
        var aheadByAhead = Math.Pow(StepSigma / YawSigma, 2);
        var turnByAhead = 0.0;
        var turnBySlip = 0.0;
        var aheadBySlip = 0.0;
        foreach (var (move, turn) in steps)
        {
            var onVehicle = move.Rotated(yaw);
            var slip = onVehicle.Y - given.X * turn;
            turnByTurn += turn * turn;
            aheadByAhead += onVehicle.X * onVehicle.X;
            turnByAhead += turn * onVehicle.X;
            turnBySlip += turn * slip;
            aheadBySlip += onVehicle.X * slip;
        }

        var determinant = turnByTurn * aheadByAhead - turnByAhead * turnByAhead;
        return given with
        {
            X = given.X + (aheadByAhead * turnBySlip - turnByAhead * aheadBySlip) / determinant,
            Yaw = yaw - (turnByTurn * aheadBySlip - turnByAhead * turnBySlip) / determinant,
        };
    }

    /// <summary>The poses do not say which way is up, so that is taken to be the vehicle's mean z axis.</summary>
    public static TimedPose[] OfVehicle(Matrix4x4[] poses, IReadOnlyList<double> times, LidarMount mount)
    {
        var sensorToVehicle =
            Matrix4x4.CreateRotationX((float)mount.Roll)
            * Matrix4x4.CreateRotationY((float)mount.Pitch)
            * Matrix4x4.CreateRotationZ((float)mount.Yaw)
            * Matrix4x4.CreateTranslation((float)mount.X, (float)mount.Y, (float)mount.Z);
        Matrix4x4.Invert(sensorToVehicle, out var vehicleToSensor);
        var ofVehicle = Array.ConvertAll(poses, pose => vehicleToSensor * pose);
        var toLevel = Levelling(ofVehicle);
        return [.. times.Zip(ofVehicle, (time, pose) => Flattened(time, pose * toLevel))];
    }

    private static Matrix4x4 Levelling(Matrix4x4[] poses)
    {
        var up = poses.Aggregate(Vector3.Zero, (sum, pose) => sum + Vector3.TransformNormal(Vector3.UnitZ, pose));
        var axis = Vector3.Cross(up, Vector3.UnitZ);
        var angle = MathF.Atan2(axis.Length(), up.Z);
        return Matrix4x4.CreateFromAxisAngle(axis.Length() > 0 ? Vector3.Normalize(axis) : Vector3.UnitX, angle);
    }

    private static TimedPose Flattened(double time, Matrix4x4 pose) =>
        new(
            time,
            new(pose.M41, pose.M42, Math.Atan2(pose.M12, pose.M11)),
            Roll: Math.Atan2(pose.M23, pose.M33),
            Pitch: Math.Atan2(-pose.M13, double.Hypot(pose.M11, pose.M12))
        );

    /// <summary>Each pose in the frame of the one before.</summary>
    private static IEnumerable<Matrix4x4> Steps(Matrix4x4[] poses)
    {
        for (var i = 1; i < poses.Length; i++)
        {
            Matrix4x4.Invert(poses[i - 1], out var toEarlier);
            var step = poses[i] * toEarlier;
            if (step.Translation.Length() < MaxStep)
            {
                yield return step;
            }
        }
    }

    /// <summary>The move is given in the sensor's frame halfway through the step.</summary>
    private static (Vec2 Move, double Turn) InPlane(Matrix4x4 step)
    {
        var turn = Math.Atan2(step.M12, step.M11);
        return (new Vec2(step.M41, step.M42).Rotated(-turn / 2), turn);
    }
}
