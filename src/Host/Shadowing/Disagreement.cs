using Tiller.Core.Messages;
using Tiller.Recording.Shadow;
using Tiller.Runtime.Telemetry;

namespace Tiller.Host.Shadowing;

/// <summary>A run of scans in which the stack would have braked hard, or swerved, and the person did not.</summary>
/// <param name="Kind"><see cref="Brake"/> or <see cref="Swerve"/>.</param>
/// <param name="From">Seconds from the recording's start.</param>
/// <param name="Speed">The person's then, in m/s.</param>
/// <param name="Reason">The stack's then.</param>
/// <param name="Obstacle">What that was for.</param>
internal sealed record Disagreement(string Kind, double From, double Speed, string Reason, ObstacleNote? Obstacle)
{
    public const string Brake = "brake";
    public const string Swerve = "swerve";

    /// <summary>In seconds. Two of a kind with less time between them are one.</summary>
    private const double MinPause = 0.35;

    public double To { get; private set; } = From;

    /// <summary>The greatest: m/s² more than the person for a brake, and metres to the left for a swerve.</summary>
    public double Amount { get; private set; }

    /// <summary>The numbers of its scans, from 0.</summary>
    public List<int> Sweeps { get; } = [];

    public static Disagreement BrakeAt(ShadowDecision decision)
    {
        var reason = decision.Control.Reason?.ToString()
            ?? $"a bend, the speed limit or the LiDAR's range allows {decision.Control.TargetSpeed:0.0} m/s";
        return At(decision, Brake, reason, decision.SlowsFor);
    }

    public static Disagreement SwerveAt(ShadowDecision decision)
    {
        var reason = decision.Control.Plan?.Mission switch
        {
            { Overtaking: true } => "overtaking",
            { PulledAside: not null } => "evading oncoming traffic",
            _ => "steering round an obstacle",
        };
        return At(decision, Swerve, reason, decision.SwervesFor);
    }

    public bool GoesOnAt(double time) => time - To < MinPause;

    public void Add(ShadowDecision decision, double amount)
    {
        To = decision.Ego.CaptureTime;
        Amount = double.MaxMagnitude(Amount, amount);
        Sweeps.Add(decision.Scan);
    }

    public override string ToString() =>
        Kind == Brake
            ? $"{Amount:0.0} m/s² more than the person, at {Math.Abs(Speed):0.0} m/s: {Reason}"
            : $"{Math.Abs(Amount):0.0} m to the {(Amount > 0 ? "left" : "right")}, at {Speed:0.0} m/s: {Reason}";

    private static Disagreement At(ShadowDecision decision, string kind, string reason, Obstacle? cause)
    {
        var time = decision.Ego.CaptureTime;
        return new(kind, time, decision.Ego.Speed, reason, cause is null ? null : ObstacleNote.Of(cause, time));
    }
}
