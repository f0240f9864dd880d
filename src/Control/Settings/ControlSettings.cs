using System.ComponentModel.DataAnnotations;

namespace Tiller.Control.Settings;

/// <summary>The keys under <c>tiller.control</c>; hocon/defaults/control.conf explains each.</summary>
internal sealed record ControlSettings
{
    public required string Tracker { get; init; }

    [Range(0.1, 5)]
    public required double LookAheadTime { get; init; }

    [Range(0.01, 10)]
    public required double ThreePointGain { get; init; }

    [Range(0.0, 1)]
    public required double SteeringLag { get; init; }

    [Range(0.1, 20)]
    public required double Acceleration { get; init; }

    public required PidGains Pid { get; init; }
}

/// <summary>From an error in m/s to an acceleration in m/s².</summary>
internal sealed record PidGains
{
    [Range(0.01, 20)]
    public required double P { get; init; }

    [Range(0.0, 20)]
    public required double I { get; init; }

    [Range(0.0, 2)]
    public required double D { get; init; }
}
