using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Tiller.Simulation.Model;

/// <summary>
/// How the world, the car and its sensors differ from the ideal. The stack is told none of it. Zero, false and null
/// mean ideal. In metres, seconds and radians unless a key says otherwise; docs/conditions.md describes each key.
/// </summary>
internal sealed record Conditions
{
    private static readonly JsonSerializerOptions OnlyWhatDiffers = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
    };

    public static Conditions Ideal { get; } = new();

    /// <summary>The steepest grade. The car starts in a valley, or with a negative value on a crest.</summary>
    public double Hills { get; init; }

    /// <summary>From one crest to the next.</summary>
    public double? HillLength { get; init; }

    /// <summary>The grade at which the road falls from its middle to its edges.</summary>
    public double Camber { get; init; }

    /// <summary>The height of the speed humps.</summary>
    public double Humps { get; init; }

    /// <summary>The height of the kerbs.</summary>
    public double Kerbs { get; init; }

    /// <summary>Hedges, guard rails, trees, lamp posts and houses line the road.</summary>
    public bool Verge { get; init; }

    /// <summary>The height of the lowest branches over the road.</summary>
    public double? Crown { get; init; }

    /// <summary>The tyres' coefficient of friction. Without it they do not slip.</summary>
    public double? Grip { get; init; }

    /// <summary>The body pitches, rolls and heaves on its springs.</summary>
    public bool Sway { get; init; }

    public double? SteerDelay { get; init; }

    public double? SteerLag { get; init; }

    /// <summary>The true wheel angle when zero is commanded and reported.</summary>
    public double SteerOffset { get; init; }

    /// <summary>The true wheel angle over the one that is commanded and reported.</summary>
    public double? SteerScale { get; init; }

    /// <summary>The steering does not follow an error smaller than this.</summary>
    public double SteerDeadZone { get; init; }

    public double? PedalDelay { get; init; }

    public double? PedalLag { get; init; }

    /// <summary>The share of each pedal's travel that has no effect.</summary>
    public double DeadZone { get; init; }

    /// <summary>The brakes' true effect over their nominal one.</summary>
    public double? Brakes { get; init; }

    /// <summary>The motor's true effect over its nominal one.</summary>
    public double? Throttle { get; init; }

    /// <summary>The errors of the LiDAR's roll, pitch and yaw, in degrees.</summary>
    public double[]? Mount { get; init; }

    /// <summary>The LiDAR sees the car's own body.</summary>
    public bool Roof { get; init; }

    /// <summary>The share of returns that are lost.</summary>
    public double Dropout { get; init; }

    /// <summary>The share of beams that meet a rain drop.</summary>
    public double Rain { get; init; }

    /// <summary>The share of beams that meet a snowflake.</summary>
    public double Snow { get; init; }

    /// <summary>The mean free path of a beam in the clouds of dust that lie across the road.</summary>
    public double? Dust { get; init; }

    /// <summary>Obstacles reflect as faintly as rain does.</summary>
    public bool Dark { get; init; }

    /// <summary>In degrees: where the burst of a LiDAR that renders whole turns begins.</summary>
    public double FirstAzimuth { get; init; }

    public double LidarLate { get; init; }

    public double GpsLate { get; init; }

    public double ImuLate { get; init; }

    public double WheelsLate { get; init; }

    /// <summary>White noise on each axis that the receiver does not report.</summary>
    public double GpsNoise { get; init; }

    /// <summary>The standard deviation on each axis of an error that changes slowly.</summary>
    public double GpsDrift { get; init; }

    /// <summary>Jumps of the position in a minute, on average.</summary>
    public double GpsJumps { get; init; }

    /// <summary>The time from which the receiver has no position.</summary>
    public double? GpsUntil { get; init; }

    /// <summary>In rad/s. The IMU's heading drifts at this rate too.</summary>
    public double GyroBias { get; init; }

    /// <summary>The reported wheel speed over the true one.</summary>
    public double? WheelScale { get; init; }

    /// <summary>Short faults of the wheel speed in a minute, on average.</summary>
    public double WheelFaults { get; init; }

    internal bool ShapesTheGround => Hills != 0 || Camber != 0 || Humps != 0 || Kerbs != 0;

    /// <summary>A level beam over flat ground among solid things no longer describes what the LiDAR sees.</summary>
    internal bool AffectsBeams =>
        ShapesTheGround
        || Verge
        || Sway
        || Roof
        || Dark
        || Mount is not null
        || Dust is not null
        || Dropout + Rain + Snow > 0;

    /// <summary>The value of a scenario's <c>conditions</c>.</summary>
    public JsonNode? ToJson() => JsonSerializer.SerializeToNode(this, OnlyWhatDiffers);
}
