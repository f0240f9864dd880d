using Tiller.Core.Decisions;
using Tiller.Core.Reasons;

namespace Tiller.Vehicles.Gating;

internal enum EngagementState
{
    /// <summary>The car has not driven yet, and the stack is not ready to.</summary>
    Off,

    /// <summary>The stack is ready to drive, and waits for a person to engage.</summary>
    Ready,
    Driving,

    /// <summary>The car brakes or stands for a fault, and drives on by itself if that ends soon.</summary>
    Stopping,

    /// <summary>The car brakes or stands until a person engages.</summary>
    Held,
}

/// <summary>
/// Decides whether the car may move. Any thread may call it.
/// <code>
/// From                Condition                                    To
/// Off, Ready          a fault                                      Off
/// Off, Ready          no fault                                     Driving, or Ready after AwaitPerson
/// Driving, Stopping   a fault that needs a person                  Held
/// Driving, Stopping   the stop has lasted longer than the limit    Held
/// Driving, Stopping   any other fault                              Stopping
/// Driving, Stopping   no fault                                     Driving
/// any                 Hold, such as an operator's stop             Held
/// waits for a person  Engage                                       Driving, or Stopping during a fault
/// </code>
/// Only <see cref="Engage"/> and <see cref="EngageAfterReset"/> lead out of Held.
/// </summary>
internal sealed class Engagement(EngagementSettings settings)
{
    /// <summary>Faults with fewer seconds than this between them count as one stop: the car has hardly moved.</summary>
    private const double RecoveryTime = 1;

    /// <summary>A pause between updates of up to this many seconds is the scheduler's, and no fault.</summary>
    private const double MaxSchedulerPause = 0.5;

    private readonly Lock sync = new();
    private bool startsByItself = true;

    /// <summary>An operator has stopped the car since it was last engaged, even if another cause is shown.</summary>
    private bool wasStoppedByOperator;
    private Restriction? fault = new(0, StopCause.Starting);
    private StopReason? stoppedFor;
    private double updatedAt;
    private double lastFaultAt = double.NegativeInfinity;
    private double stopBeganAt;

    public EngagementState State { get; private set; }

    /// <summary>What led to <see cref="EngagementState.Held"/>; null in every other state.</summary>
    public StopReason? Cause { get; private set; }

    public bool IsHeldByOperator => Cause?.Cause == StopCause.ByOperator;

    public bool NeedsPerson => Reason is not null;

    /// <summary>Why the car waits for a person; null if it does not.</summary>
    public StopReason? Reason
    {
        get
        {
            lock (sync)
            {
                return State switch
                {
                    EngagementState.Held when IsHeldByOperator => Cause,
                    EngagementState.Held => Cause?.And(StopCause.MustEngage),
                    EngagementState.Ready => new StopReason(StopCause.Ready).And(StopCause.MustEngage),
                    EngagementState.Off when !startsByItself && fault is not null => fault.Reason.And(
                        StopCause.MustEngageAfterwards
                    ),
                    EngagementState.Off when !startsByItself => StopCause.MustEngage,
                    _ => null,
                };
            }
        }
    }

    /// <summary>The first start is to wait for a person too. A car that has driven already is held.</summary>
    public void AwaitPerson()
    {
        lock (sync)
        {
            startsByItself = false;
            if (State is not (EngagementState.Off or EngagementState.Ready))
            {
                Hold(null);
            }
        }
    }

    /// <param name="cause">Null for an operator's stop. Earlier causes stay visible until a person engages.</param>
    public void Hold(StopReason? cause)
    {
        lock (sync)
        {
            wasStoppedByOperator |= cause is null or { Cause: StopCause.ByOperator };
            if (Cause is null || IsHeldByOperator)
            {
                Cause = cause ?? StopCause.ByOperator;
            }
            else if (cause is { Cause: not StopCause.ByOperator })
            {
                Cause = Cause.And(cause);
            }

            State = EngagementState.Held;
        }
    }

    /// <summary>
    /// The operator's command to drive. A fault that is still there has the set time to end, or the car is held again.
    /// </summary>
    public void Engage()
    {
        lock (sync)
        {
            if (NeedsPerson)
            {
                State = fault is null ? EngagementState.Driving : EngagementState.Stopping;
                Cause = null;
                wasStoppedByOperator = false;
                stoppedFor = fault?.Reason;
                stopBeganAt = updatedAt;
            }
        }
    }

    /// <summary>
    /// A simulator has put the car back on the road. That ends a hold for where the car was or how it moved, and no
    /// other.
    /// </summary>
    public void EngageAfterReset()
    {
        lock (sync)
        {
            if (!wasStoppedByOperator && Cause?.Chain.All(reason => IsMendedByReset(reason.Cause)) == true)
            {
                Engage();
            }
        }
    }

    /// <summary>Call before each command goes to the vehicle.</summary>
    /// <param name="now">On a clock that runs on while the process is frozen.</param>
    /// <param name="stop">The fault for which the car must stop now, if there is one.</param>
    public void Update(double now, Restriction? stop)
    {
        lock (sync)
        {
            fault = stop;
            if (State is EngagementState.Off or EngagementState.Ready)
            {
                var whenReady = startsByItself ? EngagementState.Driving : EngagementState.Ready;
                State = stop is null ? whenReady : EngagementState.Off;
            }
            else if (stop is { NeedsPerson: true })
            {
                Hold(stop.Reason);
            }
            else if (State != EngagementState.Held)
            {
                DriveOrStop(now);
            }

            updatedAt = now;
        }
    }

    /// <summary>If the fault behind a long stop is still there, the car is held for it again.</summary>
    private static bool IsMendedByReset(StopCause cause) =>
        cause
            is StopCause.PoseLeapt
                or StopCause.OffPath
                or StopCause.OffRoad
                or StopCause.WheelsContradictGps
                or StopCause.WheelsStuckAtZero
                or StopCause.StopLastedTooLong;

    private void DriveOrStop(double now)
    {
        var wasStopping = State == EngagementState.Stopping;
        var hasRecovered = !wasStopping && updatedAt - lastFaultAt >= RecoveryTime;
        if (hasRecovered)
        {
            // A stop that is noticed now may have begun just after the last update.
            stopBeganAt = updatedAt;
            stoppedFor = null;
        }

        if (fault is not null)
        {
            stoppedFor ??= fault.Reason;
            lastFaultAt = now;
        }

        var wasFrozen = now - updatedAt > MaxSchedulerPause;
        var isInStop = fault is not null || wasStopping || wasFrozen;
        if (isInStop && now - stopBeganAt > settings.ResumeWithin)
        {
            var cause = stoppedFor ?? StopCause.GateDidNotRun;
            Hold(new(StopCause.StopLastedTooLong) { Inner = cause, Amount = settings.ResumeWithin });
        }
        else
        {
            State = fault is null ? EngagementState.Driving : EngagementState.Stopping;
        }
    }
}
