namespace Tiller.Planning.Behaviours;

/// <summary>The gap that is left to something that comes toward the car, at the moment when the car stops.</summary>
/// <param name="VehicleLengths">A fixed part.</param>
/// <param name="Seconds">A further part, as a time at the other's speed.</param>
internal readonly record struct HeadOnMargin(double VehicleLengths, double Seconds)
{
    /// <summary>Time for the other to stop or to steer around the car, and room for the car to move aside.</summary>
    public static HeadOnMargin Comfortable { get; } = new(VehicleLengths: 2, Seconds: 3);

    /// <summary>The car brakes as hard as it takes to keep this.</summary>
    public static HeadOnMargin Minimum { get; } = new(VehicleLengths: 0.25, Seconds: 0.4);

    public static HeadOnMargin None => default;
}
