using Tiller.Core.Geometry;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.LoneReturns;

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

    private readonly List<LoneReturn> chain = [];

    /// <summary>Adds the returns that continue the static objects' sides to a list.</summary>
    /// <param name="returns">The newest scan's, nearest first.</param>
    public void Find(List<LoneReturn> returns, IReadOnlyList<Track> tracks, double now, List<LoneReturn> found)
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

    private void Trace(List<LoneReturn> returns, Vec2 edge, Vec2 origin, Side side, List<LoneReturn> found)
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

            if (lone.Height < MinHeight || lone.Range < tipRange - MaxStepBack)
            {
                continue;
            }

            // Another beam of the same firing has the tip's own bearing, give or take the noise.
            var next = lone.Position - origin;
            var leftward = tip.Cross(next) / (tipRange * lone.Range);
            var outward = side == Side.Left ? leftward : -leftward;
            if (outward > -LidarResolution.Azimuth / 2 && outward < MaxBearingStep)
            {
                chain.Add(lone);
                tip = next;
                tipRange = lone.Range;
                angleCovered += outward;
            }
        }

        if (chain.Count >= MinChainLength && angleCovered >= MinChainAngle)
        {
            found.AddRange(chain);
        }
    }
}
