using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Evaluation.Output;
using Tiller.Runtime.Telemetry;

namespace Tiller.Host.Tests.Output;

public sealed class StackRecordTests
{
    [Fact]
    public void A_hard_slowing_and_its_stop_are_listed_with_their_obstacle_and_a_gentle_slowing_is_not()
    {
        var record = new StackRecord([]);
        for (var time = 0.0; time < 12; time += 0.02)
        {
            // It waits for a plan, slows gently, and then brakes for something that appears at 8 s.
            var speed = time < 1 ? 0 : Math.Max(0, 10 - 2 * Math.Clamp(time - 2, 0, 2) - 4 * Math.Max(0, time - 8.2));
            record.See(Snapshot(1000 + time, Post(1, 5), Post(2, 50) with { FirstSeen = 1008 }));
            record.Add(
                new(time, default, speed, 0, "")
                {
                    Reason = time < 8 ? "other" : "blocked",
                    ObstacleId = time < 8 ? null : 2,
                }
            );
        }

        Assert.Equal(["hard slowing", "stop"], record.Slowings.Select(incident => incident.Kind));
        Assert.All(record.Slowings, incident =>
            Assert.Equal(("blocked", 2, 1.1), (incident.Text, incident.Obstacle.Id, incident.Obstacle.Height))
        );
        Assert.Equal(1.7, record.Slowings[1].Obstacle.Age.Value, 0.05);
        Assert.Equal(12, record.Slowings[1].Until, 0.05);
    }

    [Fact]
    public void A_long_drive_keeps_a_bounded_history_from_start_to_end_with_the_frames_of_its_incidents()
    {
        const int Capacity = 20_000;
        var history = new PerceptionHistory(Capacity);
        for (var scan = 0; scan < 36_000; scan++)
        {
            var isIncident = scan == 12_345;
            if (isIncident || history.IsDue(scan / 10.0))
            {
                var posts = Enumerable.Range(scan / 10, 10).Select(id => Post(id, id));
                history.Add(scan / 10.0, Snapshot(scan / 10.0, [.. posts]), null, isIncident);
            }
        }

        var corners = history.Frames.SelectMany(frame => frame.Obstacles).Distinct().Sum(note => note.Outline.Length);
        var gaps = history.Frames.Zip(history.Frames.Skip(1), (earlier, later) => later.Time - earlier.Time);
        Assert.InRange(2 * corners, Capacity / 4, Capacity);
        Assert.InRange(gaps.Max(), 0, 100);
        Assert.InRange(history.Frames[^1].Time, 3500, 3600);
        Assert.Contains(history.Frames, frame => frame.Time == 1234.5);
    }

    private static Obstacle Post(int id, double x)
    {
        var box = new OrientedBox(new(x, 0), 0, 0.3, 0.3);
        return new(id, box.Corners(), box, 0, 1.1);
    }

    private static DebugSnapshot Snapshot(double time, params Obstacle[] obstacles) =>
        new(new(time, 0, default, 0), new(time, 0, obstacles), null);
}
