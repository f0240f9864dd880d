using Tiller.Configuration;
using Tiller.Core.Decisions;
using Tiller.Core.Geometry;

namespace Tiller.Evaluation.Output;

/// <summary>
/// The car at one instant, in the drive's local frame. A figure that is null or not finite is shown as unknown.
/// </summary>
/// <param name="Time">Seconds from the start.</param>
/// <param name="Speed">Negative in reverse, in m/s.</param>
/// <param name="Steer">The front wheel angle, positive to the left, in radians.</param>
internal readonly record struct DriveSample(double Time, Pose Pose, double Speed, double Steer, string Planner)
{
    public double? TargetSpeed { get; init; }

    /// <summary>Metres to the left of the route.</summary>
    public double? Error { get; init; }

    /// <summary>Metres from the body to the nearest obstacle.</summary>
    public double? Clearance { get; init; }

    /// <summary>Why the car is held or slowed.</summary>
    public string? Reason { get; init; }

    /// <summary>The name of the behaviour state.</summary>
    public string? Behaviour { get; init; }

    /// <summary>The obstacle that the stack is slowing or standing for.</summary>
    public int? ObstacleId { get; init; }

    /// <summary>Set if a person drove, and the stack only ran beside them.</summary>
    public ShadowSample? Shadow { get; init; }

    public static string? NameOf(Behaviour? behaviour) =>
        behaviour is { } state ? SettingsBinder.KeyOf(state.ToString()) : null;
}
