using System.Diagnostics;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Perception.Segmentation;
using Tiller.Recording.Formats;
using Tiller.Runtime.Settings;

namespace Tiller.Recording.Analysis;

/// <summary>Medians over the repeats, on one thread. The total includes the shapes.</summary>
internal sealed record SweepTimes(double Ground, double Cluster, double Total);

/// <summary>Runs the driving pipeline's detector on recorded scans, each on its own, and times it.</summary>
internal sealed class SweepAnalysis(StackSettings settings, double? sensorHeight, int repeats)
{
    private ScanSegmenter? detector;

    /// <summary>Holds the labels of the last scan.</summary>
    public ScanSegmenter Detector => detector ?? throw new InvalidOperationException("No sweep has been analysed.");

    public (List<Obstacle> Shapes, SweepTimes Ms) Run(CloudEntry cloud)
    {
        if (detector is null)
        {
            // The first call compiles the code and sizes the buffers, which is no part of a scan's cost.
            detector = new(settings.Perception, sensorHeight, planar: cloud.Planar);
            DetectAndTime(cloud.Sweep);
        }

        var (shapes, first) = DetectAndTime(cloud.Sweep);
        SweepTimes[] runs = [first, .. Enumerable.Range(1, repeats - 1).Select(_ => DetectAndTime(cloud.Sweep).Ms)];
        double Median(Func<SweepTimes, double> part) => runs.Select(part).Median();
        return (shapes, new(Median(ms => ms.Ground), Median(ms => ms.Cluster), Median(ms => ms.Total)));
    }

    private (List<Obstacle> Shapes, SweepTimes Ms) DetectAndTime(Sweep sweep)
    {
        var start = Stopwatch.GetTimestamp();
        double Elapsed() => Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        Detector.FindGround(sweep);
        var ground = Elapsed();
        Detector.FindClusters(sweep);
        var cluster = Elapsed() - ground;
        var shapes = Detector.FindShapes(sweep, settings.Vehicle.Width);
        return (shapes, new(ground, cluster, Elapsed()));
    }
}
