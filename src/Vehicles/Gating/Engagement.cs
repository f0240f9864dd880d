using Tiller.Core.Decisions;
using Tiller.Core.Reasons;

namespace Tiller.Vehicles.Gating;

internal enum EngagementState
{
    /// <summary>The car has not driven yet, and the stack is not fit to.</summary>
    Off,

    /// <summary>The stack is fit to drive, and waits for a person's first word.</summary>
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
/// Off ◄─► Ready ── engage ──► Driving ◄── fault ends ──► Stopping
///  └── fit, with no need of a person ──┘ └──► Held ◄── too long ──┘
/// </code>
/// A person's stop, or a fault that needs a person, leads to Held. Only <see cref="Engage"/> leads out of it.
/// </summary>
internal sealed class Engagement(EngagementSettings settings)
{
    /// <summary>Faults with fewer seconds than this between them count as one stop: the car has hardly moved.</summary>
    private const double Recovery = 1;

    /// <summary>A pause between updates of up to this many seconds is the scheduler's, and no fault.</summary>
    private const double UsualPause = 0.5;

    private readonly Lock guard = new();
    private bool startsByItself = true;
    private Restriction? fault = new(0, StopCause.Starting);
    private StopReason? stoppedFor;
    private double updatedAt,
        faultAt = double.NegativeInfinity,
        stopBegan;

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
            lock (guard)
            {
                return State switch
                {
                    EngagementState.Held when IsHeldByOperator => Cause,
                    EngagementState.Held => Cause?.And(StopCause.MustEngage),
                    EngagementState.Ready => new StopReason(StopCause.Ready).And(StopCause.MustEngage),
                    EngagementState.Off when !startsByItself => fault?.Reason.And(StopCause.MustEngageAfterwards)
                        ?? StopCause.MustEngage,
                    _ => null,
                };
            }
        }
    }

    /// <summary>The first start is to wait for a person too. A car that has driven already is held.</summary>
    public void AwaitPerson()
    {
        lock (guard)
        {
            startsByItself = false;
            if (State is not (EngagementState.Off or EngagementState.Ready))
            {
                Hold(null);
            }
        }
    }

    /// <param name="cause">Null for an operator's stop. Earlier causes stay on show until a person engages.</param>
    public void Hold(StopReason? cause)
    {
        lock (guard)
        {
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
    /// A person's word. If a fault is still there, it has the set time to end, or the car is held again.
    /// </summary>
    public void Engage()
    {
        lock (guard)
        {
            if (NeedsPerson)
            {
                State = fault is null ? EngagementState.Driving : EngagementState.Stopping;
                Cause = null;
                stoppedFor = fault?.Reason;
                stopBegan = updatedAt;
            }
        }
    }

    /// <summary>Call before each command goes to the vehicle.</summary>
    /// <param name="now">On a clock that runs on while the process is frozen.</param>
    /// <param name="stop">The fault for which the car must stop now, if there is one.</param>
    public void Update(double now, Restriction? stop)
    {
        lock (guard)
        {
            fault = stop;
            if (State is EngagementState.Off or EngagementState.Ready)
            {
                var whenFit = startsByItself ? EngagementState.Driving : EngagementState.Ready;
                State = stop is null ? whenFit : EngagementState.Off;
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

    private void DriveOrStop(double now)
    {
        var wasStopping = State == EngagementState.Stopping;
        if (!wasStopping && updatedAt - faultAt >= Recovery)
        {
            stopBegan = updatedAt;
            stoppedFor = null;
        }

        stoppedFor ??= fault?.Reason;
        faultAt = fault is null ? faultAt : now;
        var wasFrozen = now - updatedAt > UsualPause;
        if ((fault is not null || wasStopping || wasFrozen) && now - stopBegan > settings.ResumeWithin)
        {
            Hold(
                new(StopCause.StopLastedTooLong)
                {
                    Inner = stoppedFor ?? StopCause.GateDidNotRun,
                    Amount = settings.ResumeWithin,
                }
            );
        }
        else
        {
            State = fault is null ? EngagementState.Driving : EngagementState.Stopping;
        }
    }
}
