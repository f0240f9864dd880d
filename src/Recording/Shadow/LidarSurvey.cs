using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Settings;

namespace Tiller.Recording.Shadow;

/// <summary>
/// Measures an unknown LiDAR from some of its scans: how high it is, and the elevations of its beams. Perception needs
/// those to tell free space from space that no beam crosses.
/// </summary>
internal sealed class LidarSurvey(PerceptionSettings settings)
{
    /// <summary>About this many returns of each scan are kept.</summary>
    private const int ReturnsPerScan = 6000;

    /// <summary>In metres. Nearer returns say little about a beam's elevation, and may be from the vehicle.</summary>
    private const float MinRange = 2;

    /// <summary>The histogram's bins are this many radians wide: 0.1°.</summary>
    private const double BinWidth = Math.PI / 1800;

    /// <summary>It covers ±35°, as perception's table of beams does.</summary>
    private const int Bins = 700;

    /// <summary>Beams that are closer than this many bins count as one.</summary>
    private const int MinBeamSpacing = 3;

    /// <summary>A beam's returns may stray over this many bins to each side.</summary>
    private const int StrayBins = 12;

    /// <summary>A peak below this share of a stronger one within that reach is made of its stray returns.</summary>
    private const double StrayShare = 0.25;

    /// <summary>A peak below this share of the strongest of all is noise.</summary>
    private const double NoiseShare = 0.01;

    /// <summary>The beams' origin is looked for in steps of this many metres above and below the frame's.</summary>
    private const float OriginStep = 0.02f;

    private const int OriginSteps = 15;

    private readonly ScanSegmenter segmenter = new(settings);
    private readonly List<(float Range, float Z)> returns = [];
    private readonly List<double> heights = [];

    /// <summary>Of the scans' frame above the ground, in metres.</summary>
    public double Height => heights.Median();

    public void Add(Sweep scan)
    {
        if (scan.Count == 0)
        {
            return;
        }

        segmenter.FindGround(scan);
        heights.Add(segmenter.SensorHeight);

        // A fixed stride could keep to one beam. The multiples of the golden ratio keep to none.
        var goldenRatio = (1 + Math.Sqrt(5)) / 2;
        for (var sample = 0; sample < Math.Min(ReturnsPerScan, scan.Count); sample++)
        {
            var i = (int)(sample * goldenRatio % 1 * scan.Count);
            var range = float.Hypot(scan.X[i], scan.Y[i]);
            if (range > MinRange)
            {
                returns.Add((range, scan.Z[i]));
            }
        }
    }

    /// <summary>
    /// In some LiDARs the beams leave from well above the origin of the frame. Seen from the right height, each beam's
    /// returns share one elevation, so the histogram is sharpest there.
    /// </summary>
    /// <returns>That height in the scans' frame, and the tangents of the beams' elevations, lowest first.</returns>
    public (float OriginZ, float[] Gradients) FindBeams()
    {
        var originZ = Enumerable
            .Range(-OriginSteps, 2 * OriginSteps + 1)
            .OrderBy(Math.Abs)
            .Select(step => step * OriginStep)
            .MaxBy(z => Histogram(z).Sum(count => (double)count * count));
        var gradients = Peaks(Histogram(originZ)).Select(bin => (float)Math.Tan((bin - Bins / 2) * BinWidth));
        return (originZ, [.. gradients.Order()]);
    }

    private static List<int> Peaks(int[] counts)
    {
        var floor = NoiseShare * counts.Max();
        List<int> peaks = [];
        foreach (var bin in Enumerable.Range(1, Bins - 2).OrderByDescending(bin => counts[bin]))
        {
            var isSummit = counts[bin] > floor && counts[bin] >= Math.Max(counts[bin - 1], counts[bin + 1]);
            bool Explains(int peak) =>
                Math.Abs(peak - bin) < MinBeamSpacing
                || (Math.Abs(peak - bin) < StrayBins && counts[bin] < StrayShare * counts[peak]);

            if (isSummit && !peaks.Exists(Explains))
            {
                peaks.Add(bin);
            }
        }

        return peaks;
    }

    private int[] Histogram(float originZ)
    {
        var counts = new int[Bins];
        foreach (var (range, z) in returns)
        {
            var bin = (int)Math.Round(MathF.Atan((z - originZ) / range) / BinWidth) + Bins / 2;
            if (bin is >= 0 and < Bins)
            {
                counts[bin]++;
            }
        }

        return counts;
    }
}
