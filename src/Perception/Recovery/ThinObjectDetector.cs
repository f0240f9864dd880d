using System.Numerics;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Recovery;

/// <summary>
/// Finds poles, bollards and far cones, which give one or two returns in a scan, by their returns coming back to one
/// place as the car moves. In dust that also happens by chance, so this is a constant false alarm rate (CFAR) test: the
/// returns in a small gate are compared with those in the reference windows to its left and right.
/// </summary>
internal sealed class ThinObjectDetector
{
    /// <summary>
    /// In metres. The gate is the nearest two by two cells, for the noise of a range and of the pose.
    /// </summary>
    private const double GateCellSize = 0.1;

    private const double GateArea = 4 * GateCellSize * GateCellSize;

    /// <summary>In metres. Small enough that one view seldom has two particles in a cell.</summary>
    private const double ReferenceCellSize = 0.4;

    /// <summary>In cells, along the line of sight.</summary>
    private const int ReferenceLength = 5;

    /// <summary>In cells, across the line of sight.</summary>
    private const int ReferenceWidth = 7;

    /// <summary>In metres. The windows begin this far from the gate, so that the object is not in them.</summary>
    private const double GuardWidth = 0.6;

    private const double ReferenceArea = ReferenceLength * ReferenceWidth * ReferenceCellSize * ReferenceCellSize;

    /// <summary>
    /// In metres. Lower returns come back to one place on the edge of a kerb too, so they only count.
    /// </summary>
    private const float MinHeight = 0.25f;

    /// <summary>With the return that is tested, this makes as many as a cluster has.</summary>
    private const int MinEarlierReturns = 2;

    /// <summary>
    /// The greatest chance that noise fills the gate, for a return with no others around it. It just admits
    /// <see cref="MinEarlierReturns"/> there.
    /// </summary>
    private const double MaxFalseAlarmChance = 1e-4;

    /// <summary>In metres. Whatever a standing sensor sees comes back, so a new view needs this much travel.</summary>
    private const double MinViewSpacing = 0.2;

    /// <summary>In metres. Nearer than this, one snowflake gives several returns, so a view counts only once.</summary>
    private const float FlakeRange = 18;

    /// <summary>
    /// The three views before the newest. A low object is hit only while a beam sweeps over it, and older views would
    /// add nothing but noise.
    /// </summary>
    private const uint RecentViews = 0b1110;

    /// <summary>All views before the newest, for an object that most firings miss.</summary>
    private const uint EarlierViews = ~1U;

    private readonly ViewHistoryGrid gateCells = new(GateCellSize);
    private readonly ViewHistoryGrid referenceCells = new(ReferenceCellSize);
    private Vec2? viewpoint;

    /// <summary>Takes the newest scan's lone returns, and adds those on a thin object to a list.</summary>
    /// <param name="origin">Where the sensor is, in the map frame.</param>
    public void Find(List<LoneReturn> returns, Vec2 origin, List<RecoveredReturn> found)
    {
        if (viewpoint is not { } last || last.DistanceTo(origin) >= MinViewSpacing)
        {
            viewpoint = origin;
            gateCells.BeginView();
            referenceCells.BeginView();
        }

        foreach (var lone in returns)
        {
            gateCells.Mark(lone.Position);
            referenceCells.Mark(lone.Position);
            if (lone.Height >= MinHeight && (Repeats(lone, origin, RecentViews) || Repeats(lone, origin, EarlierViews)))
            {
                found.Add(new(lone.Position, lone.Height));
            }
        }
    }

    public void Clear()
    {
        gateCells.Clear();
        referenceCells.Clear();
    }

    /// <summary>
    /// If the returns of the gate and a window were spread evenly over both, the chance that so many are in the gate:
    /// the first term of the binomial tail.
    /// </summary>
    private static double ChanceOf(int inGate, int inWindow)
    {
        const double GateShare = GateArea / (GateArea + ReferenceArea);
        var chance = 1.0;
        for (var i = 1; i <= inGate; i++)
        {
            chance *= GateShare * (inWindow + i) / i;
        }

        return chance;
    }

    private bool Repeats(LoneReturn lone, Vec2 origin, uint views)
    {
        var inGate = CountInGate(lone, views);
        if (inGate < MinEarlierReturns)
        {
            return false;
        }

        // At the edge of a cloud only one window is in it, so the fuller one counts.
        var lineOfSight = (lone.Position - origin) / lone.Position.DistanceTo(origin);
        var inWindow = Math.Max(
            CountInWindow(lone.Position, lineOfSight, lineOfSight.Left, views),
            CountInWindow(lone.Position, lineOfSight, -lineOfSight.Left, views)
        );

        // Thicker noise brings more returns to test, in each of more scans, so each must be that much surer.
        var testCount = (1 + inWindow) * (1 + inWindow);
        return testCount * ChanceOf(inGate, inWindow) < MaxFalseAlarmChance;
    }

    private int CountInGate(LoneReturn lone, uint views)
    {
        var viewsWithAny = 0U;
        var total = 0;
        foreach (var key in gateCells.Layout.NearestKeys(lone.Position))
        {
            var history = gateCells.HistoryOf(key) & views;
            viewsWithAny |= history;
            total += BitOperations.PopCount(history);
        }

        var mayBeFlake = lone.IsAmongParticles && lone.Range < FlakeRange;
        return mayBeFlake ? BitOperations.PopCount(viewsWithAny) : total;
    }

    private int CountInWindow(Vec2 centre, Vec2 lineOfSight, Vec2 outwards, uint views)
    {
        var count = 0;
        for (var along = -ReferenceLength / 2; along <= ReferenceLength / 2; along++)
        {
            var rowStart = centre + lineOfSight * (along * ReferenceCellSize) + outwards * GuardWidth;
            for (var across = 0; across < ReferenceWidth; across++)
            {
                var position = rowStart + outwards * (across * ReferenceCellSize);
                count += BitOperations.PopCount(
                    referenceCells.HistoryOf(referenceCells.Layout.KeyOf(position)) & views
                );
            }
        }

        return count;
    }
}
