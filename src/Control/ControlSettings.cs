using System.ComponentModel.DataAnnotations;

namespace Tiller.Control;

/// <summary>The keys under <c>tiller.control</c>; hocon/defaults/control.conf explains each.</summary>
internal sealed record ControlSettings
{
    public string Tracker { get; init; } = "pure-pursuit";

    [Range(0.1, 5)]
    public double LookAheadTime { get; init; } = 0.7;

    [Range(0.01, 10)]
    public double ThreePointGain { get; init; } = 2.0;

    [Range(0.0, 1)]
    public double SteeringLag { get; init; } = 0.06;

    [Range(0.1, 20)]
    public double Acceleration { get; init; } = 1.8;

    public PidGains Pid { get; init; } = new();
}

/// <summary>From an error in m/s to an acceleration in m/s².</summary>
internal sealed record PidGains
{
    [Range(0.01, 20)]
    public double P { get; init; } = 2.0;

    [Range(0.0, 20)]
    public double I { get; init; } = 0.5;

    [Range(0.0, 2)]
    public double D { get; init; } = 0.03;
}

/// <summary>The keys under <c>tiller.gate</c>.</summary>
internal sealed record GateSettings
{
    [Range(0.05, 2)]
    public double Silence { get; init; } = 0.3;

    [Range(0.5, 20)]
    public double MaxLateralAcceleration { get; init; } = 3.6;

    [Range(0.1, 20)]
    public double MaxAcceleration { get; init; } = 3.0;
}

/// <summary>The keys under <c>tiller.engagement</c>.</summary>
internal sealed record EngagementSettings
{
    [Range(0.0, 3600)]
    public double ResumeWithin { get; init; } = 15;
}
