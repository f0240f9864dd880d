namespace Tiller.Perception.Visibility;

/// <summary>What one scan shows about a position, between two heights.</summary>
/// <remarks>The first three are in order of how strongly they show free space, and are compared.</remarks>
internal enum Evidence
{
    /// <summary>Not scanned, occluded, or below the lowest beam.</summary>
    Unknown,

    /// <summary>No beam passed between the two heights, but one passed under them or just over them.</summary>
    NearMiss,

    /// <summary>A beam passed between the two heights.</summary>
    Empty,

    /// <summary>A beam ended there.</summary>
    Occupied,
}
