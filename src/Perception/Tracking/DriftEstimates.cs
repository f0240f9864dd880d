using Tiller.Perception.EgoMotion;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Three estimates of the map's total drift. Any of them may be wrong, so none is applied to the map.
/// </summary>
/// <param name="FromCorrections">From the corrections of the pose.</param>
/// <param name="WithStampJitter">From those, and from time stamps that deviate from the LiDAR's steady period.</param>
/// <param name="WithCommonMotion">From those corrections, and from the displacement that most objects share.</param>
internal readonly record struct DriftEstimates(
    MapDrift FromCorrections,
    MapDrift WithStampJitter,
    MapDrift WithCommonMotion
);
