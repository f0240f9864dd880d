using Tiller.Perception.Mapping;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Grouping;

/// <summary>
/// Finds a person who has stepped out so close to a standing thing that both are one cluster. Such a person has no
/// track yet, but stands where nothing has stood, and where beams passed a moment ago.
/// </summary>
internal sealed class EmergingObjectExtractor(OccupancyUpdater memory, RangeImageHistory views)
{
    /// <summary>A mark older than this many seconds is of a standing thing.</summary>
    private const double Lately = 0.45;

    /// <summary>The place must have been empty this many seconds ago.</summary>
    private const double Before = 0.25;

    /// <summary>In metres. Beyond it, the returns on a flat side lie as far apart as a person and a wall.</summary>
    private const double Range = 35;

    /// <summary>In metres: the length of a person on a bicycle, and the least gap round them.</summary>
    private const double BodyReach = 2.1,
        Gap = 0.2;

    /// <summary>In metres. What is lower may be grass.</summary>
    private const double LeastHeight = 0.4;

    /// <summary>More spots than this, hanging together, are a hedge.</summary>
    private const int MostSpots = 64;

    private const int LeastSpots = 2;

    private readonly List<CellPoint> arrived = [],
        others = [];

    /// <summary>Takes the newcomer's spots out of an object's, if there is one.</summary>
    /// <returns>Those spots, or none.</returns>
    public CellPoint[] Extract(List<CellPoint> spots)
    {
        if (FindSeed(spots) is not { } seed)
        {
            return [];
        }

        // The newcomer is all that hangs together with the seed.
        arrived.Clear();
        others.Clear();
        foreach (var spot in spots)
        {
            var distance = (spot.Position - seed.Position).LengthSquared;
            if (distance < (BodyReach + Gap) * (BodyReach + Gap) && spot != seed)
            {
                others.Add(spot);
            }
        }

        arrived.Add(seed);
        for (var next = 0; next < arrived.Count; next++)
        {
            if (arrived[next].Position.DistanceTo(seed.Position) > BodyReach || arrived.Count > MostSpots)
            {
                return [];
            }

            for (var i = others.Count - 1; i >= 0; i--)
            {
                if ((others[i].Position - arrived[next].Position).LengthSquared < Gap * Gap)
                {
                    arrived.Add(others[i]);
                    others[i] = others[^1];
                    others.RemoveAt(others.Count - 1);
                }
            }
        }

        if (arrived.Count < LeastSpots || 2 * arrived.Count > spots.Count)
        {
            return [];
        }

        spots.RemoveAll(arrived.Contains);
        return [.. arrived];
    }

    /// <summary>A spot in space that was empty, on an object that has otherwise stood.</summary>
    private CellPoint? FindSeed(List<CellPoint> spots)
    {
        var path = views.Newest.Path;
        var earlier = views.Showing(path.Time - Before);
        if (earlier == views.Newest || spots.Count < 2 * LeastSpots)
        {
            return null;
        }

        CellPoint? seed = null;
        var standing = 0;
        foreach (var spot in spots)
        {
            if (memory.StoodInCell(spot.Position, path.Time - Lately))
            {
                standing++;
            }
            else if (seed is null && spot.High > LeastHeight && WasEmpty(spot, earlier))
            {
                seed = spot;
            }
        }

        return 3 * standing > spots.Count ? seed : null;
    }

    private static bool WasEmpty(CellPoint spot, RangeImage earlier)
    {
        var query = new VisibilityQuery(spot.Low - FreeSpaceCheck.FaceHeight, spot.High) { IsFresh = true };
        return (spot.Position - earlier.Path.Origin).LengthSquared < Range * Range
            && earlier.EvidenceAt(spot.Position, query, out _) == Evidence.Empty;
    }
}
