using Tiller.Core.Messages;
using Tiller.Perception.Settings;
using Tiller.Recording.Formats;
using Tiller.Recording.Formats.Mcap;
using Tiller.Recording.Formats.Ros;
using Tiller.Recording.Shadow;

namespace Tiller.Recording.Tests.Shadow;

public sealed class ScanTests
{
    [Theory]
    [InlineData(16, -15, 2, 0.7, 0)]
    [InlineData(64, -22.5, 0.7, 2.4, 0)]
    [InlineData(32, -25, 1, 1.7, 0.2)]
    public void A_lidars_height_and_beams_are_measured(
        int beams,
        double lowest,
        double step,
        double height,
        double originZ
    )
    {
        var gradients = Enumerable
            .Range(0, beams)
            .Select(i => Math.Tan(double.DegreesToRadians(lowest + i * step)))
            .ToArray();
        using var scan = new Sweep();
        for (var bearing = 0.0; bearing < Math.Tau; bearing += 0.01)
        {
            foreach (var gradient in gradients)
            {
                var toWall = 20 + 8 * Math.Sin(3 * bearing);
                var range = gradient < 0 ? Math.Min(toWall, (height + originZ) / -gradient) : toWall;
                scan.Add(
                    (float)(range * Math.Cos(bearing)),
                    (float)(range * Math.Sin(bearing)),
                    (float)(originZ + gradient * range)
                );
            }
        }

        var survey = new LidarSurvey(Defaults.Of<PerceptionSettings>());
        survey.Add(scan);
        var found = survey.FindBeams();

        Assert.Equal(height, survey.Height, 0.03);
        Assert.Equal(originZ, found.OriginZ, 0.021);
        Assert.Equal(gradients, found.Gradients.Select(each => (double)each), (a, b) => Math.Abs(a - b) < 0.003);
    }

    [Theory]
    [InlineData("time", 7, 100, 100.08)]
    [InlineData("t", 6, 100, 100.08)]
    [InlineData("timestamp", 8, 100, 100.08)]
    [InlineData("t", 6, 5, 100.3)]
    public void A_cloud_is_timed_by_its_last_point_if_its_stamp_is_on_the_recorders_clock(
        string name,
        byte type,
        int stamp,
        double expected
    )
    {
        var points = new RosBytes();
        foreach (var offset in (double[])[0, 0.08])
        {
            points.F32(5, 0, 0);
            _ = type switch
            {
                6 => points.U32((long)(offset * 1e9), 0),
                7 => points.F32((float)offset, 0),
                _ => points.F64(stamp + offset),
            };
        }

        var message = new RosBytes().U32(0, stamp, 0).Text("frame").U32(1, 2, 4);
        foreach (var (slot, field) in new[] { "x", "y", "z", name }.Index())
        {
            message.Text(field).U32(4 * slot).Raw(slot == 3 ? type : (byte)7).U32(1);
        }

        var bytes = message.Raw(0).U32(20, 40).Counted(points.Done).Raw(1).Done;
        var context = new ReadContext("file", Assert.Fail) { PrefersSensorTimes = true };
        using var damage = new DamageCounter(context);

        var entries = new RosDecoder(context, damage).Decode(
            new("/points", RosType.PointCloud2, Cdr: false),
            100.3,
            bytes,
            ("byte", 0)
        );

        var cloud = Assert.IsType<CloudEntry>(Assert.Single(entries));
        Assert.Equal(expected, cloud.Time, 1e-5);
        Assert.Equal(-0.08, cloud.Sweep.TimeOffset[0], 1e-5);
        Assert.Equal(0, cloud.Sweep.TimeOffset[1]);
    }
}
