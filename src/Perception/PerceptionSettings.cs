using System.ComponentModel.DataAnnotations;

namespace Tiller.Perception;

/// <summary>The keys under <c>tiller.perception</c>. Every other tolerance follows from the vehicle and its LiDAR.</summary>
internal sealed record PerceptionSettings
{
    /// <summary>How far from the sensor obstacles are looked for and remembered.</summary>
    [Range(2.0, 150)]
    public double Range { get; init; } = 90;

    /// <summary>A return no higher than this above the ground is ground.</summary>
    [Range(0.02, 1)]
    public double GroundTolerance { get; init; } = 0.14;

    /// <summary>The most that the ground's gradient changes from one return to the next.</summary>
    [Range(0.01, 1)]
    public double MaxSlopeChange { get; init; } = 0.14;

    /// <summary>What is more than this above the vehicle's roof is no obstacle.</summary>
    [Range(0.0, 10)]
    public double Headroom { get; init; } = 0.3;

    /// <summary>DBSCAN's eps, in x and y.</summary>
    [Range(0.1, 2)]
    public double ClusterRadius { get; init; } = 0.3;

    /// <summary>DBSCAN's least number of neighbours, counting the point itself.</summary>
    [Range(1, 100)]
    public int ClusterPoints { get; init; } = 3;
}
