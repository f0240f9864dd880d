using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Occupancy;

/// <summary>What is remembered of one cell of the map's grid.</summary>
internal struct OccupancyCell
{
    public long Key;

    /// <summary>The mean of its latest sightings, and all the heights at which it has been hit.</summary>
    public CellPoint Spot;

    /// <summary>The height down to which its object is solid. A beam that passes lower shows nothing.</summary>
    public float Floor;

    /// <summary>A beam has passed under it while another hit it.</summary>
    public bool Overhangs;

    /// <summary>It belongs to something that was seen in more than one sweep.</summary>
    public bool Confirmed;

    /// <summary>It is confirmed, or came with too many returns to be stray.</summary>
    public bool Reported;

    /// <summary>The obstacle that it was last part of, and the track that last hit it.</summary>
    public int ObstacleId,
        TrackId;

    /// <summary>It has been part of a reported obstacle, whose id it carries.</summary>
    public bool Named;

    public int Hits;

    /// <summary>Sweeps that have shown it empty since its last hit.</summary>
    public int Misses;

    /// <summary>The share of its obstacle that has been cleared since its last hit.</summary>
    public float ClearedShare;

    /// <summary>Where beams have passed its top since its last hit.</summary>
    public FreeHeightBand Swept;

    /// <summary>When its object was last known to move; null if never.</summary>
    public double? LastMoved;

    /// <summary>What the latest sweep showed.</summary>
    public Evidence Evidence;

    public double FirstSeen,
        LastSeen;
}
