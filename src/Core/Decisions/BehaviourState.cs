using Tiller.Core.Geometry;

namespace Tiller.Core.Decisions;

/// <summary>What the car is doing now.</summary>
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
/// What the behaviour layer remembers. It travels in every plan, so a restart or a takeover neither skips nor repeats a
/// mission.
/// </summary>
internal sealed record BehaviourState
{
    /// <summary>The stop line that the car is stopping for.</summary>
    public int? StopLine { get; init; }

    /// <summary>When it came to rest there.</summary>
    public double? RestingSince { get; init; }

    /// <summary>The stop lines at which it has waited, and which it has not yet left behind.</summary>
    public int[] Served { get; init; } = [];

    /// <summary>The signal that it is stopping for.</summary>
    public int? Signal { get; init; }

    public bool Overtaking { get; init; }

    /// <summary>Since when the road ahead has been shut.</summary>
    public double? ShutSince { get; init; }

    /// <summary>The detour that it takes, or is backing up to.</summary>
    public int? Detour { get; init; }

    /// <summary>Where it is along that; null while it is still backing up.</summary>
    public double? DetourStation { get; init; }

    public OncomingWait? GivingWay { get; init; }

    public QueueWait? Queue { get; init; }

    public RecoveryState? Stuck { get; init; }

    /// <summary>When an oncoming car was last seen to change lane in the car's way.</summary>
    public double? LaneChangeSeenAt { get; init; }

    public EvasionState? PulledAside { get; init; }

    public RecentCrossing[] Crossings { get; init; } = [];
}

/// <summary>Where someone was in the car's way, in the map frame, and when they last moved there.</summary>
internal sealed record RecentCrossing(Vec2 Place, double Time);

/// <summary>
/// The car keeps out of a band of road, on a path of the behaviour layer's, until oncoming traffic has come by.
/// </summary>
internal sealed record EvasionState(double Right, double Left, double Until);

/// <summary>A place where the car has stopped too close to something to steer round it.</summary>
/// <param name="Since">When it last began to stand blocked there, or to back off.</param>
/// <param name="Tries">How often it has backed off from there.</param>
internal sealed record RecoveryState(double Station, double Since, int Tries, bool IsBackingOff);

/// <summary>A wait behind a vehicle that stands before a line.</summary>
/// <param name="Station">Where that vehicle's rear is.</param>
/// <param name="Waited">Seconds for which it has stood there although it could have gone.</param>
/// <param name="At">When that was last added to.</param>
/// <param name="IsParked">It has stood for too long to be in a queue, and is driven round.</param>
internal sealed record QueueWait(double Station, double Waited, double At, bool IsParked);

/// <summary>A wait for oncoming traffic, before something that stands in the car's lane.</summary>
/// <param name="Until">When the traffic will have passed.</param>
/// <param name="Station">Where the thing begins.</param>
/// <param name="BackIn">Where the car would be back in its lane.</param>
/// <param name="Right">The offset of the traffic's right edge.</param>
/// <param name="Left">And of its left edge.</param>
internal sealed record OncomingWait(double Until, double Station, double BackIn, double Right, double Left);
