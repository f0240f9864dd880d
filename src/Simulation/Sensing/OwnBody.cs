using System.Numerics;
using Tiller.Core.Vehicles;

namespace Tiller.Simulation.Sensing;

/// <summary>The part of the car that its own LiDAR sees, as a box in the car's frame.</summary>
internal sealed class OwnBody
{
    /// <summary>A sensor above this share of the car's height is on the roof.</summary>
    private const double RoofMountShare = 0.8;

    /// <summary>Metres from a roof down from its sensor.</summary>
    private const float AboveRoof = 0.15f;

    /// <summary>A roof reaches this far ahead of its sensor, as a share of the wheelbase.</summary>
    private const double RoofAheadShare = 0.25;

    /// <summary>Metres from a sensor on the nose back to the superstructure.</summary>
    private const float BeforeSuperstructure = 0.45f;

    /// <summary>The width of a roof or a superstructure, as a share of the car's.</summary>
    private const double WidthShare = 0.7;

    private readonly Vector3 least;
    private readonly Vector3 most;

    public OwnBody(VehicleSpec vehicle)
    {
        var sensor = new Vector3((float)vehicle.Lidar.X, (float)vehicle.Lidar.Y, (float)vehicle.Lidar.Z);
        var halfWidth = (float)(WidthShare * vehicle.Width / 2);
        var isOnRoof = vehicle.Lidar.Z > RoofMountShare * vehicle.Height;
        var roofFront = (float)Math.Min(vehicle.Nose, sensor.X + RoofAheadShare * vehicle.Wheelbase);
        var front = isOnRoof ? roofFront : sensor.X - BeforeSuperstructure;
        var top = isOnRoof ? sensor.Z - AboveRoof : (float)vehicle.Height;
        least = new Vector3((float)(-vehicle.RearOverhang / 2), -halfWidth, 0) - sensor;
        most = new Vector3(front, halfWidth, top) - sensor;
    }

    /// <summary>The slab method, for a unit vector from the sensor in the car's frame; infinite for a miss.</summary>
    public double RangeAlong(Vector3 direction)
    {
        var toLeast = least / direction;
        var toMost = most / direction;
        var enters = Vector3.MinNative(toLeast, toMost);
        var leaves = Vector3.MaxNative(toLeast, toMost);
        var enter = float.MaxNative(enters.X, float.MaxNative(enters.Y, enters.Z));
        var leave = float.MinNative(leaves.X, float.MinNative(leaves.Y, leaves.Z));
        return enter > 0 && enter < leave ? enter : double.PositiveInfinity;
    }
}
