using System.ComponentModel.DataAnnotations;
using System.Runtime.Serialization;
using Tiller.Core.Geometry;

namespace Tiller.Core.Vehicles;

/// <summary>A vehicle's size and limits, in metres, seconds and radians.</summary>
public sealed record VehicleSpec
{
    [Range(0.05, 20)]
    public required double Wheelbase { get; init; }

    [Range(0.0, 10)]
    public required double FrontOverhang { get; init; }

    [Range(0.0, 10)]
    public required double RearOverhang { get; init; }

    [Range(0.05, 5)]
    public required double Width { get; init; }

    /// <summary>From the road to the highest point, sensors included.</summary>
    [Range(0.05, 6)]
    public required double Height { get; init; }

    /// <summary>The greatest front wheel angle.</summary>
    [Range(0.05, 1.4)]
    public required double MaxSteer { get; init; }

    [Range(0.05, 50)]
    public required double MaxSteerRate { get; init; }

    /// <summary>At full throttle.</summary>
    [Range(0.1, 20)]
    public required double MaxAcceleration { get; init; }

    /// <summary>At full brake; positive.</summary>
    [Range(0.1, 20)]
    public required double MaxBraking { get; init; }

    /// <summary>From sending a command until the actuators begin to follow it.</summary>
    [Range(0.0, 1)]
    public required double Delay { get; init; }

    public required LidarMount Lidar { get; init; }

    /// <summary>From the rear axle to the front bumper.</summary>
    [IgnoreDataMember]
    public double Nose => Wheelbase + FrontOverhang;

    [IgnoreDataMember]
    public double Length => Nose + RearOverhang;

    [IgnoreDataMember]
    public double MaxCurvature => CurvatureAt(MaxSteer);

    public double CurvatureAt(double steer) => Math.Tan(steer) / Wheelbase;

    public double SteerFor(double curvature) => Math.Atan(curvature * Wheelbase);

    public OrientedBox BodyAt(Pose pose) => new(pose.ToMap(new((Nose - RearOverhang) / 2, 0)), pose.Yaw, Length, Width);
}
