namespace Tiller.Planning.Behaviours;

/// <summary>What could hide someone. It decides how hard the car brakes when the end of it shows late.</summary>
internal enum OccluderKind
{
    /// <summary>It hides anyone, so the car brakes as hard as it may plan to.</summary>
    WallOrVehicle,

    /// <summary>Off the road, and lower than an adult or not known to end there. The car brakes gently.</summary>
    Roadside,

    /// <summary>
    /// A wall or a hedge that goes on as far as it can be seen, and may end there. The car stays slow enough to be down
    /// to 30 km/h by that place with gentle braking.
    /// </summary>
    EndOutOfSight,
}
