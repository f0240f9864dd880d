using System.Diagnostics;
using System.Runtime.InteropServices;
using Tiller.Core.Messages;
using Tiller.Host.Settings;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Settings;

namespace Tiller.Benchmarks;

/// <summary>Ground, clusters and shapes on KITTI sweeps, beside scikit-learn and PCL. One thread, medians.</summary>
internal static class PerceptionBenchmark
{
    private const double VehicleWidth = 1.9;
    private const int Runs = 101,
        PeerRuns = 5;

    private static readonly string[] Frames = ["000008", "000142", "004139"];
    private static readonly PerceptionSettings Settings = SettingsLoader.Load().Perception;

    public static Task<bool> Run()
    {
        if (!File.Exists(SweepFile(Frames[0])))
        {
            Console.Error.WriteLine($"The KITTI sweeps are missing: there is no {SweepFile(Frames[0])}.");
            return Task.FromResult(false);
        }

        string? noScikitLearn = Peers.ScikitLearnMissing,
            noPcl = Peers.PclMissing;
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

        return Task.FromResult(met & Scale());
    }

    private static bool Compare(string frame, Peers peers, bool hasScikitLearn, bool hasPcl)
    {
        using var sweep = Read(frame);
        var detector = new ScanSegmenter(Settings);
        Detect(detector, sweep);
        Console.WriteLine(
            $"\nKITTI {frame}: {sweep.Count:N0} points, of which {peers.Load(sweep, detector).Length:N0} are clustered"
        );
        double clusters = Median(() => detector.FindClusters(sweep)),
            whole = Median(() => Detect(detector, sweep));
        Bench.Row("Ground", Median(() => detector.FindGround(sweep)), "ms");
        Bench.Row("Clusters", clusters, "ms");
        Bench.Row("Shapes", Median(() => detector.FindShapes(sweep, VehicleWidth)), "ms");
        Bench.Row("Whole sweep", whole, "ms");

        var before = GC.GetAllocatedBytesForCurrentThread();
        Detect(detector, sweep);
        var met = Bench.Row(
            "Allocated by a warm sweep, with the shapes it returns",
            (GC.GetAllocatedBytesForCurrentThread() - before) / 1e3,
            "kB"
        );
        if (hasScikitLearn)
        {
            var peer = peers.ScikitLearn(PeerRuns).Milliseconds;
            Bench.Row("scikit-learn's DBSCAN", peer, "ms");
            met &= Bench.Row("  over our clusters", peer / clusters, "times", atLeast: 60);
            met &= Bench.Row("  over our whole sweep", peer / whole, "times", atLeast: 25);
        }

        if (hasPcl)
        {
            var peer = peers.Pcl(PeerRuns);
            Bench.Row("PCL's voxel grid and Euclidean clustering", peer, "ms");
            met &= Bench.Row("  over our clusters", peer / clusters, "times", atLeast: 15);
        }

        return met;
    }

    private static bool Scale()
    {
        // Ten times the points outgrow the processor's caches, so a linear method can take somewhat over ten times as
        // long.
        const double Linear = 15;
        using Sweep real = Read(Frames[0]),
            dense = Denser(real, 10),
            few = WithCrowd(100_000),
            many = WithCrowd(1_000_000);
        double denseTime = WholeSweep(dense),
            manyTime = WholeSweep(many);
        Console.WriteLine("\nScaling of the whole sweep");
        Bench.Row($"KITTI {Frames[0]} with ten times the points", denseTime, "ms");
        var met = Bench.Row("  over the sweep itself", denseTime / WholeSweep(real), "times", atMost: Linear);
        Bench.Row("A million points on one spot", manyTime, "ms");
        return met & Bench.Row("  over a tenth as many", manyTime / WholeSweep(few), "times", atMost: Linear);
    }

    /// <summary>The same scene, with each return scattered by a sensor's noise.</summary>
    private static Sweep Denser(Sweep sweep, int copies)
    {
        var (dense, random) = (new Sweep(), new Random(1));
        for (var i = 0; i < sweep.Count * copies; i++)
        {
            dense.Add(sweep.X[i / copies] + Noise(), sweep.Y[i / copies] + Noise(), sweep.Z[i / copies] + Noise());
        }

        return dense;

        float Noise() => 0.04f * (random.NextSingle() - 0.5f);
    }

    /// <summary>Points on one spot, over just enough ground that they are not taken for it.</summary>
    private static Sweep WithCrowd(int count)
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

        var detector = new ScanSegmenter(Settings);
        Detect(detector, sweep);
        return detector.Labels[^1] >= 0
            ? sweep
            : throw new InvalidOperationException("The crowded spot was not clustered.");
    }

    private static double WholeSweep(Sweep sweep)
    {
        var detector = new ScanSegmenter(Settings);
        return Median(() => Detect(detector, sweep));
    }

    private static void Detect(ScanSegmenter detector, Sweep sweep)
    {
        detector.FindGround(sweep);
        detector.FindClusters(sweep);
        detector.FindShapes(sweep, VehicleWidth);
    }

    private static double Median(Action work) =>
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

    private static string SweepFile(string frame) => Bench.Shared($"data/sensors/kitti/object/velodyne/{frame}.bin");

    private static Sweep Read(string frame)
    {
        var sweep = new Sweep();
        foreach (var point in MemoryMarshal.Cast<byte, System.Numerics.Vector4>(File.ReadAllBytes(SweepFile(frame))))
        {
            sweep.Add(point.X, point.Y, point.Z);
        }

        return sweep;
    }
}
