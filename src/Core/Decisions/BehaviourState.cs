using Tiller.Core.Geometry;

namespace Tiller.Core.Decisions;

/// <summary>What the car is doing now. docs/missions.md describes each.</summary>
internal enum Behaviour
{
    Cruise,
    Avoid,
    StopLine,
    Signal,
    Yield,
    Follow,
    Overtake,
    Oncoming,
    Blocked,
    Barrier,
    Detour,
    BackUp,
    Manoeuvre,
    Park,
    Finished,
    Queue,
    Unseen,
}

/// <summary>
/// What the behaviour layer remembers from one cycle to the next. It travels in every plan, so a restart or a takeover
/// neither skips nor repeats a step. Times are on the clock of capture times, in seconds. Stations and offsets are in
/// the Frenet frame of the road in use, in metres.
/// </summary>
internal sealed record BehaviourState
{
    /// <summary>The index of the stop line that the car is stopping for.</summary>
    public int? StopLine { get; init; }

    /// <summary>Since when it has been standing there.</summary>
    public double? RestingSince { get; init; }

    /// <summary>The stop lines at which it has finished waiting, and which it has not yet left behind.</summary>
    public int[] Served { get; init; } = [];

    /// <summary>The index of the signal that it is stopping for.</summary>
    public int? Signal { get; init; }

    public bool Overtaking { get; init; }

    /// <summary>Since when the road ahead has been blocked. It is kept only on a course with detours.</summary>
    public double? ShutSince { get; init; }

    /// <summary>The index of the detour that the car takes, or is backing up to.</summary>
    public int? Detour { get; init; }

    /// <summary>Its station on that detour; null while it is still backing up.</summary>
    public double? DetourStation { get; init; }

    /// <summary>Set while the car yields to oncoming traffic before something parked.</summary>
    public OncomingWait? GivingWay { get; init; }

    /// <summary>Set while a vehicle ahead stands before a stop line or a signal.</summary>
    public QueueWait? Queue { get; init; }

    /// <summary>Set from when the car gets stuck behind something until it is well past that place.</summary>
    public RecoveryState? Stuck { get; init; }

    /// <summary>When an oncoming car was last seen to change lane in the car's way.</summary>
    public double? LaneChangeSeenAt { get; init; }

    /// <summary>Set during an evasive manoeuvre.</summary>
    public EvasionState? PulledAside { get; init; }

    /// <summary>Nearest first.</summary>
    public RecentCrossing[] Crossings { get; init; } = [];
}

/// <summary>A place where a pedestrian or an animal has lately been in the car's way.</summary>
/// <param name="Place">In the map frame.</param>
/// <param name="Time">When they last moved there.</param>
internal sealed record RecentCrossing(Vec2 Place, double Time);

/// <summary>The car keeps out of a band of road, on a path of the behaviour layer's, for oncoming traffic.</summary>
/// <param name="Right">The offset of the band's right edge.</param>
/// <param name="Left">The offset of its left edge.</param>
/// <param name="Until">When the planner takes over again, unless there is a new threat.</param>
internal sealed record EvasionState(double Right, double Left, double Until);

/// <summary>A place where the car has stopped too close to something to steer around it.</summary>
/// <param name="Station">Where the car stood.</param>
/// <param name="Since">When it last began to stand blocked there, or to back up.</param>
/// <param name="Tries">How often it has backed up from there.</param>
/// <param name="IsBackingOff">It is backing up now.</param>
internal sealed record RecoveryState(double Station, double Since, int Tries, bool IsBackingOff);

/// <summary>A wait behind a vehicle that stands before a line.</summary>
/// <param name="Station">Where that vehicle's rear is.</param>
/// <param name="Waited">Seconds for which it has stood there although it could have gone.</param>
/// <param name="At">When that was last updated.</param>
/// <param name="IsParked">It has stood for too long to be in a queue, so the car drives around it.</param>
internal sealed record QueueWait(double Station, double Waited, double At, bool IsParked);

/// <summary>A wait for oncoming traffic, before something that is parked in the car's lane.</summary>
/// <param name="Until">When the traffic is expected to have passed.</param>
/// <param name="Station">Where the parked obstacle begins.</param>
/// <param name="BackIn">The station at which the car would be back in its lane.</param>
/// <param name="Right">The offset of the traffic's right edge.</param>
/// <param name="Left">The offset of its left edge.</param>
internal sealed record OncomingWait(double Until, double Station, double BackIn, double Right, double Left);
