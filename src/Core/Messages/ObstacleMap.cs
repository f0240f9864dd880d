using System.Runtime.Serialization;
using Tiller.Core.Geometry;

namespace Tiller.Core.Messages;

/// <summary>
/// Something that the car must not touch, in the map frame. A long or bent object comes as several of these.
/// </summary>
/// <param name="Id">Stays the same from scan to scan.</param>
/// <param name="Outline">
/// Anticlockwise, around all that has been seen of it; convex unless it was mapped in advance. May be a point or a
/// line. </param>
/// <param name="Box">The tightest rectangle around the outline.</param>
/// <param name="Bottom">Height of its lowest point above the ground.</param>
/// <param name="Top">Height of its highest point above the ground.</param>
public sealed record Obstacle(int Id, Vec2[] Outline, OrientedBox Box, double Bottom, double Top)
{
    /// <summary>Exactly zero unless it is known to move.</summary>
    public Vec2 Velocity { get; init; }

    public double FirstSeen { get; init; }

    /// <summary>Earlier than its map's capture time when it is remembered rather than seen.</summary>
    public double LastSeen { get; init; }

    [IgnoreDataMember]
    public bool IsMoving => Velocity != default;

    /// <summary>When it was last known to move; null if never.</summary>
    internal double? LastMoved { get; init; }

    /// <summary>It went where the sensor cannot look. The outline covers where it may be, not its shape.</summary>
    internal bool Unseen { get; init; }

    /// <summary>It was found by lone returns that came back to one place, and has never given a cluster.</summary>
    internal bool IsRecovered { get; init; }

    /// <summary>No beam has yet passed just over it, so it may be much taller than <see cref="Top"/>.</summary>
    internal bool MayBeTaller { get; init; }

    /// <summary>
    /// The height that a quarter of a static object reaches, so that a branch above a rail does not count. Null if that
    /// is not known.
    /// </summary>
    internal double? BulkTop { get; init; }
}

/// <summary>All that is seen or remembered after one scan.</summary>
internal sealed record ObstacleMap(double CaptureTime, long Sequence, Obstacle[] Obstacles) : IStamped
{
    /// <summary>When the scan's last packet arrived; latency counts from here.</summary>
    public double ArrivalTime { get; init; }

    /// <summary>How far from the sensor obstacles are looked for, in metres.</summary>
    public double Range { get; init; }

    /// <summary>
    /// The sensor saw nothing of the way ahead, not even ground. That is not the same as a clear road.
    /// </summary>
    public bool Blind { get; init; }

    /// <summary>Where the sensor was, in the map frame.</summary>
    public Vec2 Viewpoint { get; init; }

    /// <summary>How the LiDAR is mounted, as the ground around the car shows it; null until that is known.</summary>
    public LidarTilt? MountTilt { get; init; }

    /// <summary>The first id not yet used, so that a successor uses none twice; only perception reads it.</summary>
    internal int NextId { get; init; }
}
