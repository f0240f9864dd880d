using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Output;

/// <summary>A stop, a hard slowing or a swerve, for the report's list.</summary>
/// <param name="Time">Seconds from the drive's start.</param>
/// <param name="Kind">One or two words.</param>
/// <param name="Text">What happened, and why.</param>
/// <param name="Obstacle">What it was for, as the stack saw that at the time.</param>
internal sealed record Incident(double Time, string Kind, string Text, ObstacleNote? Obstacle)
{
    /// <summary>A report lists no more, so that its size is bounded.</summary>
    public const int MaxListed = 500;

    public double Until { get; init; } = Time;
}
