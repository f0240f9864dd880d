using System.Diagnostics;
using System.Runtime.InteropServices;
using Tiller.Core.Messages;
using Tiller.Host.Settings;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Settings;

namespace Tiller.Benchmarks;

/// <summary>Ground, clusters and shapes on KITTI scans, beside scikit-learn and PCL. One thread, medians.</summary>
internal static class PerceptionBenchmark
{
    /// <summary>In metres: a passenger car. It sets the tolerances of the shapes.</summary>
    private const double VehicleWidth = 1.9;

    // The least speed-ups that pass.
    private const double MinClustersOverScikitLearn = 60;
    private const double MinWholeScanOverScikitLearn = 25;
    private const double MinClustersOverPcl = 15;

    /// <summary>
    /// Ten times the points no longer fit the processor's caches, so a linear method can take somewhat more than ten
    /// times as long.
    /// </summary>
    private const double MaxTimeRatioForTenfoldPoints = 15;

    /// <summary>In metres. The width of the uniform noise that separates the copies of a point.</summary>
    private const float NoiseWidth = 0.04f;

    // Odd numbers, so that each has a middle run. The peers are much slower.
    private const int Runs = 101;
    private const int PeerRuns = 5;

    private static readonly string[] Frames = ["000008", "000142", "004139"];
    private static readonly PerceptionSettings Settings = SettingsLoader.Load().Perception;

    public static Task<bool> Run()
    {
        if (!File.Exists(ScanFile(Frames[0])))
        {
            Console.Error.WriteLine($"The KITTI sweeps are missing: there is no {ScanFile(Frames[0])}.");
            return Task.FromResult(false);
        }

        var noScikitLearn = Peers.ScikitLearnMissing;
        var noPcl = Peers.PclMissing;
        foreach (var missing in new[] { noScikitLearn, noPcl }.OfType<string>())
        {
            Console.Error.WriteLine(missing);
        }

        using var peers = new Peers(Path.Combine(Bench.Folder, "peers"), Settings);
        var met = noScikitLearn is null && noPcl is null;
        foreach (var frame in Frames)
        {
            met &= Compare(frame, peers, noScikitLearn is null, noPcl is null);
        }

        met &= MeasureScaling();
        return Task.FromResult(met);
    }

    private static bool Compare(string frame, Peers peers, bool hasScikitLearn, bool hasPcl)
    {
        using var sweep = Read(frame);
        var segmenter = new ScanSegmenter(Settings);
        Segment(segmenter, sweep);
        var clustered = peers.Load(sweep, segmenter).Length;
        Console.WriteLine($"\nKITTI {frame}: {sweep.Count:N0} points, of which {clustered:N0} are clustered");
        var clusters = MedianMilliseconds(() => segmenter.FindClusters(sweep));
        var whole = MedianMilliseconds(() => Segment(segmenter, sweep));
        Bench.Row("Ground", MedianMilliseconds(() => segmenter.FindGround(sweep)), "ms");
        Bench.Row("Clusters", clusters, "ms");
        Bench.Row("Shapes", MedianMilliseconds(() => segmenter.FindShapes(sweep, VehicleWidth)), "ms");
        Bench.Row("Whole sweep", whole, "ms");

        var before = GC.GetAllocatedBytesForCurrentThread();
        Segment(segmenter, sweep);
        var kilobytes = (GC.GetAllocatedBytesForCurrentThread() - before) / 1e3;
        var met = Bench.Row("Allocated by a warm sweep, with the shapes it returns", kilobytes, "kB");
        if (hasScikitLearn)
        {
            var peer = peers.ScikitLearn(PeerRuns).Milliseconds;
            Bench.Row("scikit-learn's DBSCAN", peer, "ms");
            met &= Bench.Row("  over our clusters", peer / clusters, "times", atLeast: MinClustersOverScikitLearn);
            met &= Bench.Row("  over our whole sweep", peer / whole, "times", atLeast: MinWholeScanOverScikitLearn);
        }

        if (hasPcl)
        {
            var peer = peers.Pcl(PeerRuns);
            Bench.Row("PCL's voxel grid and Euclidean clustering", peer, "ms");
            met &= Bench.Row("  over our clusters", peer / clusters, "times", atLeast: MinClustersOverPcl);
        }

        return met;
    }

    private static bool MeasureScaling()
    {
        using var real = Read(Frames[0]);
        using var dense = Denser(real, 10);
        using var few = WithPointsAtOnePosition(100_000);
        using var many = WithPointsAtOnePosition(1_000_000);
        var denseTime = WholeScanMilliseconds(dense);
        var manyTime = WholeScanMilliseconds(many);
        Console.WriteLine("\nScaling of the whole sweep");
        Bench.Row($"KITTI {Frames[0]} with ten times the points", denseTime, "ms");
        var met = Bench.Row(
            "  over the sweep itself",
            denseTime / WholeScanMilliseconds(real),
            "times",
            atMost: MaxTimeRatioForTenfoldPoints
        );
        Bench.Row("A million points on one spot", manyTime, "ms");
        met &= Bench.Row(
            "  over a tenth as many",
            manyTime / WholeScanMilliseconds(few),
            "times",
            atMost: MaxTimeRatioForTenfoldPoints
        );
        return met;
    }

    /// <summary>The same scene, with each return scattered by a sensor's noise.</summary>
    private static Sweep Denser(Sweep sweep, int copies)
    {
        var dense = new Sweep();
        var random = new Random(1);
        for (var i = 0; i < sweep.Count * copies; i++)
        {
            dense.Add(sweep.X[i / copies] + Noise(), sweep.Y[i / copies] + Noise(), sweep.Z[i / copies] + Noise());
        }

        return dense;

        float Noise() => NoiseWidth * (random.NextSingle() - 0.5f);
    }

    /// <summary>Points at one position, and a spiral of ground points so that they are not taken for ground.</summary>
    private static Sweep WithPointsAtOnePosition(int count)
    {
        var sweep = new Sweep();
        for (var i = 0; i < 1000; i++)
        {
            sweep.Add((3 + i / 100f) * MathF.Cos(i), (3 + i / 100f) * MathF.Sin(i), -1.7f);
        }

        for (var i = 0; i < count; i++)
        {
            sweep.Add(10, 2, -0.5f);
        }

        var segmenter = new ScanSegmenter(Settings);
        Segment(segmenter, sweep);
        if (segmenter.Labels[^1] < 0)
        {
            throw new InvalidOperationException("The points at one position were not clustered.");
        }

        return sweep;
    }

    private static double WholeScanMilliseconds(Sweep sweep)
    {
        var segmenter = new ScanSegmenter(Settings);
        return MedianMilliseconds(() => Segment(segmenter, sweep));
    }

    private static void Segment(ScanSegmenter segmenter, Sweep sweep)
    {
        segmenter.FindGround(sweep);
        segmenter.FindClusters(sweep);
        segmenter.FindShapes(sweep, VehicleWidth);
    }

    private static double MedianMilliseconds(Action work) =>
        Enumerable
            .Range(0, Runs)
            .Select(_ =>
            {
                var start = Stopwatch.GetTimestamp();
                work();
                return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
            })
            .Order()
            .ElementAt(Runs / 2);

    private static string ScanFile(string frame) => Bench.Shared($"data/sensors/kitti/object/velodyne/{frame}.bin");

    private static Sweep Read(string frame)
    {
        var sweep = new Sweep();
        foreach (var point in MemoryMarshal.Cast<byte, System.Numerics.Vector4>(File.ReadAllBytes(ScanFile(frame))))
        {
            sweep.Add(point.X, point.Y, point.Z);
        }

        return sweep;
    }
}
