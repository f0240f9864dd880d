using Tiller.Core.Geometry;

namespace Tiller.Simulation.Scenarios;

internal readonly record struct Waypoint(double Time, Pose Pose);

/// <summary>
/// An upright prism or cylinder, and its script. The script's times count from the start or from the trigger.
/// </summary>
internal sealed record ScenarioObstacle
{
    /// <summary>The centre of a box or a cylinder; the first corner of a polygon.</summary>
    public required Pose Pose { get; init; }

    /// <summary>In the frame of <see cref="Pose"/>. A cylinder has none.</summary>
    public Vec2[] Corners { get; init; } = [];

    /// <summary>Zero unless it is a cylinder.</summary>
    public double Radius { get; init; }

    /// <summary>Above the road.</summary>
    public double Bottom { get; init; }

    public required double Top { get; init; }

    /// <summary>
    /// For foliage and dust, the mean distance that a beam travels inside before it returns. Zero for a solid thing.
    /// </summary>
    public double FreePath { get; init; }

    public Waypoint[] Motion { get; init; } = [];

    public double From { get; init; } = double.NegativeInfinity;

    public double Until { get; init; } = double.PositiveInfinity;

    /// <summary>The script starts when the rear axle first comes this near to <see cref="Pose"/>.</summary>
    public double? Trigger { get; init; }

    public bool Mapped { get; init; }

    /// <summary>It has no script.</summary>
    public bool IsPermanent => Motion.Length == 0 && double.IsInfinity(From) && double.IsInfinity(Until);

    public (Pose Pose, Vec2 Velocity) MotionAt(double scriptTime)
    {
        if (Motion.Length == 0)
        {
            return (Pose, default);
        }

        var next = 0;
        while (next < Motion.Length && Motion[next].Time <= scriptTime)
        {
            next++;
        }

        if (next == 0 || next == Motion.Length)
        {
            return (Motion[Math.Max(0, next - 1)].Pose, default);
        }

        var from = Motion[next - 1];
        var to = Motion[next];
        var duration = to.Time - from.Time;
        return (
            Pose.Lerp(from.Pose, to.Pose, (scriptTime - from.Time) / duration),
            (to.Pose.Position - from.Pose.Position) / duration
        );
    }

    /// <summary>A cylinder comes as a polygon that encloses it.</summary>
    public Vec2[] OutlineAt(Pose pose)
    {
        const int Sides = 16;
        if (Radius == 0)
        {
            return Array.ConvertAll(Corners, pose.ToMap);
        }

        var toCorner = Radius / Math.Cos(Math.PI / Sides);
        return
        [
            .. Enumerable.Range(0, Sides).Select(i => pose.Position + Vec2.Toward(i * Math.Tau / Sides) * toCorner),
        ];
    }
}
