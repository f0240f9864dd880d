using System.ComponentModel.DataAnnotations;

namespace Tiller.Sensors.Localisation;

internal sealed record LocalisationSettings
{
    /// <summary>Metres from the rear axle forward to the GPS antenna.</summary>
    [Range(-20.0, 20)]
    public double AntennaX { get; init; }

    /// <summary>Metres from the car's centre line leftward to the GPS antenna.</summary>
    [Range(-5.0, 5)]
    public double AntennaY { get; init; }

    /// <summary>Seconds from the moment a fix holds for until its first byte arrives.</summary>
    [Range(0.0, 0.5)]
    public double GpsDelay { get; init; }

    /// <summary>Date a fix that comes late by the receiver's own time.</summary>
    public bool GpsTime { get; init; } = true;

    /// <summary>Replaces the error that the receiver states, in metres along each axis.</summary>
    [Range(0.001, 20)]
    public double? GpsSigma { get; init; }

    /// <summary>With no heading from an IMU, take a standing car to face along its route.</summary>
    public bool StartAlongRoute { get; init; }
}
