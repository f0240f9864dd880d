using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>Where the car's body is in the route's Frenet frame, in metres. The scene must have a road.</summary>
internal static class EgoOnRoad
{
    /// <summary>The station of the front bumper.</summary>
    public static double NoseStation(this Scene scene) => scene.Road!.Car.Station + scene.Vehicle.Nose;

    /// <summary>The station of the rear bumper.</summary>
    public static double TailStation(this Scene scene) => scene.Road!.Car.Station - scene.Vehicle.RearOverhang;

    /// <summary>From the front bumper to a station.</summary>
    public static double DistanceFromNose(this Scene scene, double station) =>
        station - scene.Road!.Car.Station - scene.Vehicle.Nose;

    /// <summary>How far the rear axle is from the route, to either side.</summary>
    public static double DistanceFromRoute(this Scene scene) => Math.Abs(scene.Road!.Car.Offset);

    /// <summary>From the body's side to a band of road, with the car at an offset; negative if they overlap.</summary>
    public static double LateralGap(this Scene scene, double carOffset, double right, double left) =>
        Math.Max(carOffset - left, right - carOffset) - scene.Vehicle.Width / 2;
}
