using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Occupancy;

/// <summary>One occupied cell of the <see cref="OccupancyGrid"/>. Heights are in metres above the ground.</summary>
internal struct OccupancyCell
{
    /// <summary>The <see cref="TrackId"/> of a cell that only lone returns have hit.</summary>
    public const int NoTrack = -1;

    /// <summary>Its <see cref="ObstacleId"/> until it is reported.</summary>
    public const int NoObstacle = -1;

    public long Key;

    /// <summary>The mean position of its latest hits, and all the heights at which it has been hit.</summary>
    public CellPoint Point;

    /// <summary>The height down to which its object is solid. A beam that passes lower shows nothing.</summary>
    public float SolidBottom;

    /// <summary>
    /// The least range from which it has been hit, in metres. Its heights are as good as they are there.
    /// </summary>
    public float HitRange;

    /// <summary>Its heights are in doubt, and the car can still wait for a nearer look.</summary>
    public bool IsHeldBack;

    /// <summary>
    /// Whatever its height, it is neither a slope nor a tree: a beam's trace has stayed on it, and the next beam has
    /// passed over it.
    /// </summary>
    public bool IsLowFace;

    /// <inheritdoc cref="Tracking.Detection.IsSolidTrace"/>
    public bool IsSolidTrace;

    /// <summary>A beam has missed it narrowly since it was last hit at a new height.</summary>
    public bool IsTopKnown;

    /// <summary>A beam has passed under it while another beam hit it.</summary>
    public bool IsOverhang;

    /// <summary>It belongs to something that was seen in more than one scan.</summary>
    public bool IsConfirmed;

    /// <summary>It goes into the obstacle map: it is confirmed, or its detection was too large to be noise.</summary>
    public bool IsReported;

    /// <summary>The obstacle that it was last part of. Before it is reported, the id of its first track.</summary>
    public int ObstacleId;

    /// <summary>The track that last hit it.</summary>
    public int TrackId;

    /// <summary>It has been part of a reported obstacle, so <see cref="ObstacleId"/> is that obstacle's.</summary>
    public bool WasInObstacle;

    public int Hits;

    /// <summary>In how many scans of a moving car a beam has ended in it, but was taken for ground.</summary>
    public int GroundHits;

    /// <summary>How many scans have shown it empty since its last hit.</summary>
    public int Misses;

    /// <summary>The share of its obstacle that has been cleared since its last hit.</summary>
    public float ClearedShare;

    /// <summary>The heights near its top at which beams have passed since its last hit.</summary>
    public FreeHeightBand FreeHeights;

    /// <summary>When its object was last known to move; null if never.</summary>
    public double? LastMoved;

    /// <summary>What the latest scan showed.</summary>
    public Evidence Evidence;

    public double FirstSeen;
    public double LastSeen;
}
