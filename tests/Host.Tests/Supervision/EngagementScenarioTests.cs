using Tiller.Testing;

namespace Tiller.Host.Tests.Supervision;

/// <summary>The whole stack through the faults after which it must not drive on by itself.</summary>
public sealed class EngagementScenarioTests
{
    private const string Engage = "a person must engage";
    private const double Rest = 0.05;

    [Fact]
    public async Task After_a_long_fault_the_car_waits_for_a_person()
    {
        var drive = await Lane(seconds: 7)
            .Set("tiller.engagement.resume-within=2")
            .At(0.5)
            .Silence("lidar", 3.5)
            .At(6)
            .Resume()
            .Run();

        Assert.All(drive.Trace.Where(moment => moment.Time is > 4 and < 6), moment =>
        {
            Assert.InRange(moment.Speed, 0, Rest);
            Assert.StartsWith("LiDAR is silent", moment.Reason);
            Assert.Contains(Engage, moment.Reason);
        });
        Assert.True(drive.At(7).Speed > 1);
    }

    [Fact]
    public async Task After_a_leap_of_the_pose_the_car_waits_for_a_person()
    {
        // A filter this young soon gives way to the fixes.
        var drive = await Lane(seconds: 4, width: 10).At(0.5).GpsJump(metres: 3, seconds: 60).Run();

        Assert.InRange(drive.Trace[^1].Speed, 0, Rest);
        Assert.Contains("leapt", drive.Trace[^1].Reason);
        Assert.Contains(Engage, drive.Trace[^1].Reason);
    }

    [Fact]
    public async Task Wheels_that_read_nothing_stop_the_car_for_good()
    {
        var drive = await Lane(seconds: 5, """ "events": [{ "at": 0, "do": "wheels-zero", "for": 60 }], """).Run();

        Assert.InRange(drive.Trace.Max(moment => moment.Speed), 0, 3.5);
        Assert.InRange(drive.Trace[^1].Speed, 0, Rest);
        Assert.Contains("wheel speed", drive.Trace[^1].Reason);
        Assert.Contains(Engage, drive.Trace[^1].Reason);
    }

    [Fact]
    public async Task Wheels_that_read_nothing_are_noticed_without_gps_too()
    {
        var drive = await Lane(seconds: 5, """ "events": [{ "at": 0, "do": "wheels-zero", "for": 60 }], """)
            .At(0.3)
            .Silence("gps", 60)
            .Run();

        Assert.InRange(drive.Trace.Max(moment => moment.Speed), 0, 4.5);
        Assert.InRange(drive.Trace[^1].Speed, 0, Rest);
        Assert.Contains(Engage, drive.Trace[^1].Reason);
    }

    [Theory]
    [InlineData(1.75, false)]
    [InlineData(6, true)]
    public async Task Poor_fixes_stop_the_car_only_where_the_road_leaves_too_little_room(double width, bool drives)
    {
        var drive = await Lane(seconds: 4, """ "sensors": { "gpsNoise": 1.5 }, """, width).Run();

        Assert.True(drive.Passed, drive.Reason);
        Assert.Equal(drives, drive.Trace[^1].X > 1);
    }

    [Fact]
    public async Task A_car_that_stops_for_a_dead_guard_still_follows_the_bend()
    {
        var arc = Enumerable
            .Range(1, 12)
            .Select(i => i / 8.0)
            .Select(turn => FormattableString.Invariant($"[{10 + 20 * Math.Sin(turn)}, {20 - 20 * Math.Cos(turn)}]"));
        var bend = Drive.Scenario(
            $$"""
            { "speedLimit": 7, "timeLimit": 3, "start": { "x": 0, "y": 0, "yaw": 0, "speed": 7 },
              "route": { "left": 3, "right": 3, "points": [[-5, 0], [5, 0], [10, 0], {{string.Join(", ", arc)}}] } }
            """
        );

        var drive = await bend.Set("tiller.supervision.fast-deadline=60").At(1).Hang("guard", 60).Run();

        var rest = drive.Trace[^1];
        Assert.InRange(rest.Speed, 0, Rest);
        Assert.Equal(Math.Atan2(rest.X - 10, 20 - rest.Y), rest.Yaw, 0.03);
    }

    private static Drive Lane(int seconds, string extra = "", double width = 2.5) =>
        Drive.Scenario(
            $$"""
            { {{extra}} "speedLimit": 8, "timeLimit": {{seconds}}, "expect": { "outcome": "safe" },
              "start": { "x": 0, "y": 0, "yaw": 0 },
              "route": { "left": {{width}}, "right": {{width}}, "points": [[-9, 0], [99, 0]] } }
            """
        );
}
