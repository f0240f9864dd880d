namespace Tiller.Planning.Behaviours;

/// <summary>What could hide someone. It decides how hard the car brakes when the end of it shows late.</summary>
internal enum OccluderKind
{
    /// <summary>It hides anyone, so the car brakes as hard as it may plan to.</summary>
    WallOrVehicle,

    /// <summary>
    /// Off the road and lower than an adult. The car brakes hard only down to 30 km/h, and gently below.
    /// </summary>
    Hedge,

    /// <summary>Off the road, and lower than a child or not known to end there. The car brakes gently.</summary>
    Minor,
}
