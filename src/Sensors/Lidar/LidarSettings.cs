namespace Tiller.Sensors.Lidar;

internal sealed record LidarSettings
{
    /// <summary>
    /// The sensor renders each scan at one instant and sends it in a burst, so its points share one time.
    /// </summary>
    public required bool InstantTurns { get; init; }
}
