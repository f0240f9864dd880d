using Tiller.Core.Messages;

namespace Tiller.Planning.Behaviours;

/// <summary>One rule's demand on the present path.</summary>
/// <param name="At">How far along the path the rear axle must be able to rest.</param>
internal sealed record Hold(Behaviour Behaviour, string? Reason, double At)
{
    public double MaxSpeed { get; init; } = double.PositiveInfinity;

    /// <summary>Where along the path the car would touch something, so that control may brake as hard as that takes.</summary>
    public double DangerAt { get; init; } = double.PositiveInfinity;
}
