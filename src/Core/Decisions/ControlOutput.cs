using System.Runtime.Serialization;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;

namespace Tiller.Core.Decisions;

/// <summary>A ceiling on speed that the stack's health imposes, with its reason.</summary>
internal sealed record Restriction(double MaxSpeed, StopReason Reason)
{
    /// <summary>The car is not to drive on by itself when the cause has gone.</summary>
    public bool NeedsPerson { get; init; }

    /// <summary>A limit that is not a number counts as a stop too.</summary>
    [IgnoreDataMember]
    public bool IsStop => !(MaxSpeed > 0);
}

/// <summary>A command on its way to the actuators.</summary>
/// <param name="Steer">The effective angle that it is expected to give.</param>
/// <param name="Acceleration">What the pedals are expected to give, along the gear's direction.</param>
internal readonly record struct SentCommand(double Time, double Steer, double Acceleration);

/// <summary>An emergency stop by the guard.</summary>
/// <param name="ObstacleId">What it began to brake for.</param>
/// <param name="Reason">The same, with the distance.</param>
/// <param name="Steer">The front wheel angle then.</param>
internal sealed record Intervention(int ObstacleId, StopReason Reason, double Steer);

/// <summary>Control's decision in one cycle.</summary>
internal sealed record ControlOutput(double CaptureTime, long Sequence, Command Command) : IStamped
{
    /// <summary>The state in which control made its command. The guard leaves it unchanged.</summary>
    public ControlState State { get; init; }

    /// <summary>In m/s.</summary>
    public double TargetSpeed { get; init; }

    /// <summary>Why the car is held or slowed, if it is.</summary>
    public StopReason? Reason { get; init; }

    /// <summary>Set while the guard overrides control.</summary>
    public Intervention? Intervention { get; init; }

    /// <summary>The plan that was followed.</summary>
    public Plan? Plan { get; init; }

    /// <summary>The obstacle behind <see cref="Reason"/>, if the guard or the plan names one.</summary>
    [IgnoreDataMember]
    public int? ObstacleId => Intervention?.ObstacleId ?? (Reason == Plan?.Why ? Plan?.ObstacleId : null);

    /// <summary>The speed controller's integral term, in m/s².</summary>
    public double Integral { get; init; }

    /// <summary>By how much the wheels contradict the slope that the IMU reports, in m/s².</summary>
    public double SlopeError { get; init; }

    /// <summary>
    /// The latest commands, oldest first, at least as far back as the longest delay before the newest state.
    /// </summary>
    public SentCommand[] InFlight { get; init; } = [];
}
