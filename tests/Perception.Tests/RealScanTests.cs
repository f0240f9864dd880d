using System.Numerics;
using System.Runtime.InteropServices;
using Tiller.Benchmarks;
using Tiller.Core.Geometry;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Settings;
using Xunit.Abstractions;

namespace Tiller.Perception.Tests;

public class RealScanTests(ITestOutputHelper output)
{
    // SemanticKITTI's labels.
    private const uint Unlabelled = 0;
    private const uint Outlier = 1;
    private const uint Vegetation = 70;

    /// <summary>Road, parking, sidewalk, other ground, lane marking and terrain.</summary>
    private static readonly uint[] GroundLabels = [40, 44, 48, 49, 60, 72];

    private static readonly string[] Frames = ["000008", "000142", "004139"];

    public enum Change
    {
        None,
        Shuffled,

        /// <summary>By 3°.</summary>
        PitchedUp,
        PitchedDown,
        Rolled,

        /// <summary>The whole scene is tilted by 8 %.</summary>
        Tilted,

        /// <summary>From 10 m ahead the scene rises or falls by 8 %.</summary>
        HillAhead,
        DipAhead,
    }

    public static TheoryData<Change> Changes { get; } = [.. Enum.GetValues<Change>()];

    public static TheoryData<Change> Slopes { get; } =
    [.. Enum.GetValues<Change>().Except([Change.None, Change.Shuffled])];

    [SharedTheory]
    [InlineData("street_full", 98.0)]
    [InlineData("street_thinned", 97.0)]
    public void Ground_agrees_with_the_labels_in_any_order_of_points(string name, double leastF1)
    {
        var f1 = GroundF1(name, Change.None);
        Assert.InRange(f1, leastF1, 100);
        Assert.Equal(f1, GroundF1(name, Change.Shuffled), tolerance: 0.01);
    }

    [SharedTheory]
    [MemberData(nameof(Slopes))]
    public void Tilts_and_hills_cost_the_ground_less_than_a_point_of_F1(Change change) =>
        Assert.All(["street_full", "street_thinned"], name =>
            Assert.InRange(GroundF1(name, change), GroundF1(name, Change.None) - 1, 100)
        );

    [SharedTheory]
    [MemberData(nameof(Changes))]
    public void Every_labelled_object_keeps_half_of_its_points_in_clusters(Change change)
    {
        List<double> shares = [];
        foreach (var frame in Frames)
        {
            var points = Kitti.Points($"kitti/object/velodyne/{frame}.bin");
            var (segmenter, order) = Detect(points, change);
            foreach (var line in File.ReadLines(Kitti.At($"kitti/object/{frame}.objects.csv")).Skip(1))
            {
                var field = Array.ConvertAll(line.Split(',')[1..], Kitti.Number);
                var box = new OrientedBox(new(field[0], field[1]), field[6], field[3], field[4]);
                var centreZ = field[2];
                var height = field[5];
                var pointCount = field[7];
                if (box.Centre.Length <= 40 && pointCount >= 20)
                {
                    var corners = box.Corners();
                    var inside = Enumerable
                        .Range(0, points.Length)
                        .Where(i =>
                        {
                            var point = points[order[i]];
                            return Math.Abs(point.Z - centreZ) <= height / 2
                                && Polygon.Contains(corners, new(point.X, point.Y));
                        });
                    shares.Add(inside.Average(i => segmenter.Labels[i] >= 0 ? 1.0 : 0));
                    if (change == Change.None)
                    {
                        using var sweep = points.ToSweep();
                        Assert.Contains(segmenter.FindShapes(sweep, Cars.Ioniq5.Width), shape =>
                            Polygon.Distance(shape.Outline, corners) == 0
                        );
                    }
                }
            }
        }

        var kept = shares.Count(share => share >= 0.5);
        output.WriteLine($"{change}: {kept} objects kept, the worst with {shares.Min():P0} of its points");
        Assert.Equal(35, shares.Count);
        Assert.All(shares, share => Assert.InRange(share, 0.5, 1));
    }

    [ScikitLearnFact]
    public void Clusters_equal_those_of_scikit_learn_but_for_border_ties()
    {
        foreach (var frame in Frames)
        {
            var points = Kitti.Points($"kitti/object/velodyne/{frame}.bin");
            var settings = Defaults.Of<PerceptionSettings>();
            var (segmenter, _) = Detect(points, Change.None);
            using var sweep = points.ToSweep();
            using var peers = new Peers(Path.Combine(SharedData.Repository, "benchmarks", "peers"), settings);
            var both = peers
                .Load(sweep, segmenter)
                .Zip(peers.ScikitLearn(runs: 1).Points, (i, theirs) =>
                    (
                        Place: new Vec2(points[i].X, points[i].Y),
                        Ours: segmenter.Labels[i],
                        Theirs: theirs.Label,
                        theirs.IsCore
                    )
                )
                .ToArray();
            Assert.InRange(both.Length, 30_000, points.Length);
            Assert.DoesNotContain(both, point => point.Ours < 0 != point.Theirs < 0);

            // The core points pair the clusters off one to one.
            var cores = Array.FindAll(both, point => point.IsCore);
            var pairs = cores.Select(point => (point.Ours, point.Theirs)).ToHashSet();
            Assert.Equal(segmenter.ClusterCount, pairs.Count);
            Assert.Distinct(pairs.Select(pair => pair.Ours));
            Assert.Distinct(pairs.Select(pair => pair.Theirs));

            // A border point within reach of two clusters may go to either.
            var ties = Array.FindAll(both, point => point.Ours >= 0 && !pairs.Contains((point.Ours, point.Theirs)));
            Assert.All(ties, tie =>
                Assert.Contains(cores, core =>
                    core.Ours == tie.Ours && core.Place.DistanceTo(tie.Place) <= settings.ClusterRadius
                )
            );
            output.WriteLine($"{frame}: {both.Length} points, {pairs.Count} clusters, {ties.Length} ties");
        }
    }

    /// <returns>The segmenter, and which of the points each of its results is for.</returns>
    private static (ScanSegmenter Segmenter, int[] Order) Detect(Vector3[] points, Change change)
    {
        int[] order = [.. Enumerable.Range(0, points.Length)];
        if (change == Change.Shuffled)
        {
            new Random(3).Shuffle(order);
        }

        const float Tilt = 3 * MathF.PI / 180;
        const float Gradient = 0.08f;
        var turn = change switch
        {
            Change.PitchedUp => Matrix4x4.CreateRotationY(Tilt),
            Change.PitchedDown => Matrix4x4.CreateRotationY(-Tilt),
            Change.Rolled => Matrix4x4.CreateRotationX(Tilt),
            Change.Tilted => Matrix4x4.CreateRotationY(-MathF.Atan(Gradient)),
            _ => Matrix4x4.Identity,
        };
        var rise =
            Vector3.UnitZ
            * change switch
            {
                Change.HillAhead => Gradient,
                Change.DipAhead => -Gradient,
                _ => 0,
            };
        using var sweep = order
            .Select(i => Vector3.Transform(points[i], turn) + rise * Math.Max(0, points[i].X - 10))
            .ToSweep();
        var segmenter = new ScanSegmenter(Defaults.Of<PerceptionSettings>());
        segmenter.FindGround(sweep);
        segmenter.FindClusters(sweep);
        return (segmenter, order);
    }

    /// <summary>Leaves out unlabelled points, outliers and vegetation.</summary>
    private double GroundF1(string name, Change change)
    {
        var (segmenter, order) = Detect(Kitti.Points($"semantickitti/{name}.bin"), change);
        var classes = MemoryMarshal.Cast<byte, uint>(File.ReadAllBytes(Kitti.At($"semantickitti/{name}.label")));
        var agreed = 0;
        var missed = 0;
        var extra = 0;
        for (var i = 0; i < order.Length; i++)
        {
            var label = classes[order[i]] & 0xFFFF;
            if (label is Unlabelled or Outlier or Vegetation)
            {
                continue;
            }

            var isGround = GroundLabels.Contains(label);
            var isFound = segmenter.IsGround[i];
            agreed += isGround && isFound ? 1 : 0;
            missed += isGround && !isFound ? 1 : 0;
            extra += isFound && !isGround ? 1 : 0;
        }

        var f1 = 200.0 * agreed / (2 * agreed + missed + extra);
        output.WriteLine(
            $"{name}, {change}: F1 {f1:F2}, {missed} missed, {extra} extra, sensor at {segmenter.SensorHeight:F2} m"
        );
        Assert.InRange(segmenter.SensorHeight, 1.6, 1.9);
        return f1;
    }

    private sealed class ScikitLearnFactAttribute : FactAttribute
    {
        public ScikitLearnFactAttribute() =>
            Skip = SharedData.InCi ? null : SharedData.SkipReason ?? Peers.ScikitLearnMissing;
    }
}
