using Tiller.Perception.Occupancy;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Grouping;

/// <summary>
/// Finds a pedestrian who has stepped out so close to a static object that both are one cluster. Such a pedestrian has
/// no track yet. The method is region growing, from a seed point in a cell that was not occupied and that beams passed
/// through a moment ago.
/// </summary>
internal sealed class EmergingObjectExtractor(OccupancyGrid occupancy, RangeImageHistory images)
{
    /// <summary>In seconds. A cell that has been occupied for longer belongs to a static object.</summary>
    private const double MinStaticAge = 0.45;

    /// <summary>In seconds. The seed's position must have been seen empty this long ago.</summary>
    private const double LookBackTime = 0.25;

    /// <summary>In metres. Farther away, returns on a flat side are as far apart as a pedestrian and a wall.</summary>
    private const double MaxRange = 35;

    /// <summary>
    /// In metres: the length of a cyclist. A region that grows farther from its seed is something else.
    /// </summary>
    private const double MaxLength = 2.1;

    /// <summary>In metres. Points that are closer join the region, so the object needs this gap around it.</summary>
    private const double MinGap = 0.2;

    /// <summary>In metres. A lower seed may be grass.</summary>
    private const double MinSeedHeight = 0.4;

    /// <summary>A region with more points is a hedge.</summary>
    private const int MaxPoints = 64;

    /// <summary>A single point may be noise.</summary>
    private const int MinPoints = 2;

    /// <summary>More than one point in this many must be static, or the whole cluster is new.</summary>
    private const int MaxPointsPerStaticPoint = 3;

    private readonly List<CellPoint> region = [];
    private readonly List<CellPoint> candidates = [];

    /// <summary>Removes the emerging object's points from a cluster's, if there is such an object.</summary>
    /// <returns>Those points, or none.</returns>
    public CellPoint[] Extract(List<CellPoint> points)
    {
        if (FindSeed(points) is not { } seed || !TryGrowRegion(seed, points))
        {
            return [];
        }

        var isMostOfCluster = 2 * region.Count > points.Count;
        if (region.Count < MinPoints || isMostOfCluster)
        {
            return [];
        }

        points.RemoveAll(region.Contains);
        return [.. region];
    }

    private static bool WasEmpty(CellPoint point, RangeImage earlier)
    {
        var query = new VisibilityQuery(point.Bottom - LidarResolution.Height, point.Top) { IsRecent = true };
        return (point.Position - earlier.Motion.Origin).LengthSquared < MaxRange * MaxRange
            && earlier.EvidenceAt(point.Position, query, out _) == Evidence.Empty;
    }

    /// <summary>A point in space that was empty, in a cluster that is otherwise static.</summary>
    private CellPoint? FindSeed(List<CellPoint> points)
    {
        var now = images.Newest.Time;
        var earlier = images.At(now - LookBackTime);
        if (earlier == images.Newest || points.Count < 2 * MinPoints)
        {
            return null;
        }

        CellPoint? seed = null;
        var staticCount = 0;
        foreach (var point in points)
        {
            if (occupancy.WasOccupied(point.Position, now - MinStaticAge))
            {
                staticCount++;
            }
            else if (seed is null && point.Top > MinSeedHeight && WasEmpty(point, earlier))
            {
                seed = point;
            }
        }

        return MaxPointsPerStaticPoint * staticCount > points.Count ? seed : null;
    }

    /// <returns>False if the region is too large for a pedestrian or a cyclist.</returns>
    private bool TryGrowRegion(CellPoint seed, List<CellPoint> points)
    {
        const double SearchRadius = MaxLength + MinGap;
        region.Clear();
        candidates.Clear();
        foreach (var point in points)
        {
            if ((point.Position - seed.Position).LengthSquared < SearchRadius * SearchRadius && point != seed)
            {
                candidates.Add(point);
            }
        }

        region.Add(seed);
        for (var next = 0; next < region.Count; next++)
        {
            var position = region[next].Position;
            if (position.DistanceTo(seed.Position) > MaxLength || region.Count > MaxPoints)
            {
                return false;
            }

            for (var i = candidates.Count - 1; i >= 0; i--)
            {
                if ((candidates[i].Position - position).LengthSquared < MinGap * MinGap)
                {
                    region.Add(candidates[i]);
                    candidates[i] = candidates[^1];
                    candidates.RemoveAt(candidates.Count - 1);
                }
            }
        }

        return true;
    }
}
