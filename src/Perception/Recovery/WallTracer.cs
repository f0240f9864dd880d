using Tiller.Core.Geometry;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Recovery;

/// <summary>
/// Follows a wall or a hedge beyond the range at which its returns form a cluster. The beams meet it at a grazing angle
/// there, so each firing ends a little further along it than the one before. Each scan hits other places, and together
/// they map the wall, and show where it ends, at three times that range.
/// </summary>
internal sealed class WallTracer
{
    /// <summary>In metres. What is lower hides nobody, and may be a kerb or a slope.</summary>
    private const float MinHeight = 0.4f;

    /// <summary>In radians. The next return is at most this many firings on, as one or two may be lost.</summary>
    private const double MaxBearingStep = 3.5 * LidarResolution.Azimuth;

    /// <summary>In metres. A hedge lets a beam in, so its next return may even be this much nearer.</summary>
    private const double MaxStepBack = 0.5;

    /// <summary>The next return is at most this share further away. A longer step is to something else.</summary>
    private const double MaxRangeStep = 0.2;

    /// <summary>Dust behind an object's edge seldom lines up in a chain of this many returns.</summary>
    private const int MinChainLength = 3;

    /// <summary>The chain must pass this many firings, or it is one column of returns and not a side.</summary>
    private const double MinChainAngle = 1.5 * LidarResolution.Azimuth;

    /// <summary>In metres. The air is checked for dust this far to the open side of a chain.</summary>
    private const double ClearWidth = 3;

    /// <summary>In metres. The same before its start and beyond its end.</summary>
    private const double ClearDepth = 1;

    /// <summary>One may be a drop, or a post.</summary>
    private const int MaxReturnsBeside = 1;

    private readonly List<RecoveredReturn> chain = [];

    /// <summary>Adds the returns that continue the static objects' sides to a list.</summary>
    /// <param name="returns">The newest scan's, nearest first.</param>
    public void Find(List<LoneReturn> returns, IReadOnlyList<Track> tracks, double now, List<RecoveredReturn> found)
    {
        foreach (var track in tracks)
        {
            if (track is { IsMoving: false, MayHaveMoved: false, Latest.Top: >= MinHeight } && track.LastSeen == now)
            {
                Trace(returns, track.Latest.LeftEdge, track.Latest.Viewpoint, Side.Left, found);
                Trace(returns, track.Latest.RightEdge, track.Latest.Viewpoint, Side.Right, found);
            }
        }
    }

    /// <summary>In radians, from one direction to another, toward that side. Exact only for small angles.</summary>
    private static double OutwardAngle(Vec2 from, Vec2 to, Side side)
    {
        var leftward = from.Cross(to) / (from.Length * to.Length);
        return side == Side.Left ? leftward : -leftward;
    }

    private void Trace(List<LoneReturn> returns, Vec2 edge, Vec2 origin, Side side, List<RecoveredReturn> found)
    {
        chain.Clear();
        var tip = edge - origin;
        var tipRange = tip.Length;
        var angleCovered = 0.0;
        foreach (var lone in returns)
        {
            if (lone.Range > tipRange * (1 + MaxRangeStep))
            {
                break;
            }

            if (lone.Height < MinHeight || lone.IsAmongParticles || lone.Range < tipRange - MaxStepBack)
            {
                continue;
            }

            // Another beam of the same firing has the tip's own bearing, give or take the noise.
            var next = lone.Position - origin;
            var outward = OutwardAngle(tip, next, side);
            if (outward > -LidarResolution.Azimuth / 2 && outward < MaxBearingStep)
            {
                chain.Add(new(lone.Position, lone.Height));
                tip = next;
                tipRange = lone.Range;
                angleCovered += outward;
            }
        }

        if (chain.Count >= MinChainLength && angleCovered >= MinChainAngle && !IsInDust(returns, origin, side))
        {
            found.AddRange(chain);
        }
    }

    /// <summary>The air beside a wall is empty. Beside a chain of dust there is more dust.</summary>
    private bool IsInDust(List<LoneReturn> returns, Vec2 origin, Side side)
    {
        var tip = chain[^1].Position - origin;
        var nearRange = chain[0].Position.DistanceTo(origin) - ClearDepth;
        var farRange = tip.Length + ClearDepth;
        var beside = 0;
        foreach (var lone in returns)
        {
            if (lone.Range > nearRange && lone.Range < farRange)
            {
                var angle = OutwardAngle(tip, lone.Position - origin, side);
                beside += angle > LidarResolution.Azimuth && angle * lone.Range < ClearWidth ? 1 : 0;
            }
        }

        return beside > MaxReturnsBeside;
    }
}
