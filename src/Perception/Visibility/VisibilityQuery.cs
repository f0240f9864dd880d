namespace Tiller.Perception.Visibility;

/// <summary>The heights between which a position is tested, in metres above the ground.</summary>
internal readonly record struct VisibilityQuery(double Bottom, double Top)
{
    /// <summary>The greatest height at which something was hit there; zero if nothing was.</summary>
    public double HitHeight { get; init; }

    /// <summary>Beams below <see cref="Bottom"/> say nothing, even if they end at the position.</summary>
    public bool IgnoresLowerBeams { get; init; }

    /// <summary>The sensor has not moved since the position was measured, so its beams take the same paths.</summary>
    public bool SameBeams { get; init; }

    /// <summary>The position was measured close in time to this scan, so the pose has drifted little.</summary>
    public bool IsRecent { get; init; }
}
