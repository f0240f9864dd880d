using Tiller.Core.Geometry;
using Tiller.Perception.Occupancy;

namespace Tiller.Perception.Weather;

/// <summary>
/// Where on the map the latest scans had lone returns. A drop or a grain of dust is somewhere else in each scan, and a
/// thin pole or a net is not.
/// </summary>
internal sealed class ReturnHistory
{
    /// <summary>In metres. Wide enough for the noise of a range and of the pose over a few scans.</summary>
    private const double CellSize = 0.15;

    private const int Scans = 5;

    /// <summary>Even in thick dust, chance seldom puts returns in one cell in this many of the scans.</summary>
    private const int MinRepeats = 4;

    private readonly GridLayout layout = new(CellSize);
    private readonly HashSet<long>[] cellsByScan = [.. Enumerable.Range(0, Scans + 1).Select(_ => new HashSet<long>())];
    private int newest;

    public void BeginScan()
    {
        newest = (newest + 1) % cellsByScan.Length;
        cellsByScan[newest].Clear();
    }

    /// <summary>Records a return of the newest scan.</summary>
    /// <returns>Whether most of the earlier scans had one there too.</returns>
    public bool AddAndRepeats(Vec2 position)
    {
        var key = layout.KeyOf(position);
        cellsByScan[newest].Add(key);
        var repeats = 0;
        for (var scan = 0; scan < cellsByScan.Length; scan++)
        {
            repeats += scan != newest && cellsByScan[scan].Contains(key) ? 1 : 0;
        }

        return repeats >= MinRepeats;
    }
}
