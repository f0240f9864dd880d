namespace Tiller.Core.Messages;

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
}

/// <summary>What the behaviour layer remembers. It travels in every plan, so a restart or a takeover neither skips nor repeats a mission.</summary>
internal sealed record Mission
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

    public GivingWay? GivingWay { get; init; }
}

/// <summary>A wait for oncoming traffic, before something that stands in the car's lane.</summary>
/// <param name="Until">When the traffic will have passed.</param>
/// <param name="Station">Where the thing begins.</param>
/// <param name="BackIn">Where the car would be back in its lane.</param>
/// <param name="Right">The offset of the traffic's right edge.</param>
/// <param name="Left">And of its left edge.</param>
internal sealed record GivingWay(double Until, double Station, double BackIn, double Right, double Left);
