using System.ComponentModel.DataAnnotations;

namespace Tiller.Localisation;

internal sealed record LocalisationSettings
{
    /// <summary>Metres from the rear axle forward to the GPS antenna.</summary>
    [Range(-20.0, 20)]
    public required double AntennaX { get; init; }

    /// <summary>Metres from the car's centre line leftward to the GPS antenna.</summary>
    [Range(-5.0, 5)]
    public required double AntennaY { get; init; }

    /// <summary>Seconds from the moment a fix holds for until its first byte arrives.</summary>
    [Range(0.0, 0.5)]
    public required double GpsDelay { get; init; }

    /// <summary>Time-stamp a fix that comes late by the receiver's own time.</summary>
    public required bool GpsTime { get; init; }

    /// <summary>Replaces the error that the receiver states, in metres along each axis.</summary>
    [Range(0.001, 20)]
    public required double? GpsSigma { get; init; }

    /// <summary>With no heading from an IMU, take a standing car to face along its route.</summary>
    public required bool StartAlongRoute { get; init; }
}
