using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Core.Tests.Messages;

public class PoseHistoryTests
{
    [Fact]
    public void APoseBetweenOrJustBeyondTheStatesLiesOnTheDrivenArc()
    {
        var start = new EgoState(0, 0, new(5, 5, 2.9), 8) { YawRate = 0.5 };
        var history = Enumerable
            .Range(0, 50)
            .Select(i => start with { CaptureTime = i * 0.02, Pose = start.PoseAt(i * 0.02) })
            .Aggregate(PoseHistory.Empty, (sofar, state) => sofar.With(state));
        for (var time = -0.2; time < 1.2; time += 0.003)
        {
            Assert.True(history.Covers(time));
            Assert.InRange(history.At(time).Pose.Position.DistanceTo(start.PoseAt(time).Position), 0, 0.001);
            Assert.Equal(0, Angle.Wrap(history.At(time).Pose.Yaw - start.PoseAt(time).Yaw), 1e-6);
        }

        Assert.False(history.Covers(1.5));
    }

    [Fact]
    public void TimeThatJumpsBackBeginsANewHistory()
    {
        var history = PoseHistory.Empty.With(new(100, 0, default, 0)).With(new(3, 1, default, 0));
        Assert.True(history.Covers(3));
        Assert.False(history.Covers(100));
    }
}
