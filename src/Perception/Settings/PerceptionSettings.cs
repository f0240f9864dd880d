using System.ComponentModel.DataAnnotations;

namespace Tiller.Perception.Settings;

/// <summary>
/// The keys under <c>tiller.perception</c>. Every other tolerance follows from the vehicle and its LiDAR.
/// </summary>
internal sealed record PerceptionSettings
{
    /// <summary>How far from the sensor obstacles are looked for and remembered, in metres.</summary>
    [Range(2.0, 150)]
    public required double Range { get; init; }

    /// <summary>A return no higher than this above the ground is ground, in metres.</summary>
    [Range(0.02, 1)]
    public required double GroundTolerance { get; init; }

    /// <summary>The most that the ground's gradient changes from one return to the next.</summary>
    [Range(0.01, 1)]
    public required double MaxSlopeChange { get; init; }

    /// <summary>What is more than this above the vehicle's roof is no obstacle, in metres.</summary>
    [Range(0.0, 10)]
    public required double Headroom { get; init; }

    /// <summary>Returns up to this far beside the body come from the car itself, in metres.</summary>
    [Range(0.0, 0.5)]
    public required double MirrorWidth { get; init; }

    /// <summary>DBSCAN's eps, in x and y, in metres.</summary>
    [Range(0.1, 2)]
    public required double ClusterRadius { get; init; }

    /// <summary>DBSCAN's least number of neighbours, counting the point itself.</summary>
    [Range(1, 100)]
    public required int ClusterPoints { get; init; }
}
