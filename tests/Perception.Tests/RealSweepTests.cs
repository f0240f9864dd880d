using System.Globalization;
using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Detection;
using Xunit.Abstractions;

namespace Tiller.Perception.Tests;

/// <summary>KITTI (Geiger, Lenz, Stiller and Urtasun) and SemanticKITTI (Behley et al.), read in place.</summary>
public class RealSweepTests(ITestOutputHelper output)
{
    [SharedTheory]
    [InlineData("street_full", 98.0)]
    [InlineData("street_thinned", 97.0)]
    public void Ground_agrees_with_the_labels(string name, double leastF1)
    {
        using var sweep = Read($"semantickitti/{name}.bin");
        var classes = MemoryMarshal.Cast<byte, uint>(File.ReadAllBytes(SharedData.At($"data/sensors/semantickitti/{name}.label")));
        var detector = new Detector(new());
        detector.FindGround(sweep);
        int agreed = 0, missed = 0, extra = 0;
        for (var i = 0; i < sweep.Count; i++)
        {
            if ((classes[i] & 0xFFFF) is not (0 or 1 or 70) and var kind)
            {
                bool truth = kind is 40 or 44 or 48 or 49 or 60 or 72, found = detector.IsGround[i];
                (agreed, missed, extra) = (agreed + (truth && found ? 1 : 0), missed + (truth && !found ? 1 : 0), extra + (found && !truth ? 1 : 0));
            }
        }

        var f1 = 200.0 * agreed / (2 * agreed + missed + extra);
        output.WriteLine($"{name}: F1 {f1:F2}, {missed} missed, {extra} extra, sensor at {detector.SensorHeight:F2} m");
        Assert.InRange(f1, leastF1, 100);
        Assert.InRange(detector.SensorHeight, 1.6, 1.9);
    }

    [SharedFact]
    public void Every_labelled_object_keeps_half_of_its_points_in_clusters()
    {
        var detector = new Detector(new());
        List<double> shares = [];
        foreach (var frame in new[] { "000008", "000142", "004139" })
        {
            using var sweep = Read($"kitti/object/velodyne/{frame}.bin");
            detector.FindGround(sweep);
            detector.FindClusters(sweep);
            var shapes = detector.FindShapes(sweep, Cars.Ioniq5.Width);
            foreach (var line in File.ReadLines(SharedData.At($"data/sensors/kitti/object/{frame}.objects.csv")).Skip(1))
            {
                var field = Array.ConvertAll(line.Split(',')[1..], text => double.Parse(text, CultureInfo.InvariantCulture));
                var box = new OrientedBox(new(field[0], field[1]), field[6], field[3], field[4]);
                if (box.Centre.Length <= 40 && field[7] >= 20)
                {
                    var corners = box.Corners();
                    var inside = Enumerable.Range(0, sweep.Count)
                        .Where(i => Math.Abs(sweep.Z[i] - field[2]) <= field[5] / 2 && Polygon.Contains(corners, new(sweep.X[i], sweep.Y[i])));
                    shares.Add(inside.Average(i => detector.Labels[i] >= 0 ? 1.0 : 0));
                    Assert.Contains(shapes, shape => Polygon.Distance(shape.Outline, corners) == 0);
                }
            }
        }

        Assert.Equal(35, shares.Count);
        Assert.All(shares, share => Assert.InRange(share, 0.5, 1));
    }

    private static Sweep Read(string path)
    {
        var values = MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(SharedData.At($"data/sensors/{path}")));
        var sweep = new Sweep();
        for (var i = 0; i < values.Length; i += 4)
        {
            sweep.Add(values[i], values[i + 1], values[i + 2]);
        }

        return sweep;
    }
}
