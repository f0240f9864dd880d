using Tiller.Core.Messages;

namespace Tiller.Localisation.Tests;

/// <summary>Each test runs again without the link's word, to show that the filter needs it.</summary>
public class SimulatorBreakTests
{
    private const double Cruise = 8;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_pause_leaves_the_pose_where_it_was(bool isTold)
    {
        static bool IsInPause(double time) => time is > 6 and < 9;
        static SimulatorState StateAt(double time) => time < 6.25 ? SimulatorState.Repeating : SimulatorState.Paused;
        var moments = new Drive
        {
            Seconds = 12,
            Steer = _ => 0,
            Speed = time => IsInPause(time) ? 0 : Math.Min(Cruise, 2 * time),
            Tamper = measurement =>
                measurement is WheelSample wheels && IsInPause(wheels.CaptureTime)
                    ? wheels with
                    {
                        Speed = Cruise,
                        Simulator = isTold ? StateAt(wheels.CaptureTime) : SimulatorState.Running,
                    }
                    : measurement,
        }.Run();

        var after = moments.Where(moment => moment.Time > 6.3).ToList();
        Assert.Equal(isTold, after.All(moment => moment.Error < 0.3));
        Assert.Equal(isTold, after.All(moment => moment.State.WheelCheck != WheelCheck.Contradicted));
        Assert.Equal(isTold, after[0].State.Manual);
        Assert.False(after[^1].State.Manual);
        Assert.All(after, moment => Assert.Equal(0, moment.State.LeaptAt));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void After_a_reset_the_filter_starts_again_from_the_next_fix(bool isTold)
    {
        const double Degrees = 0.001;
        var drive = new Drive
        {
            Seconds = 6,
            Speed = _ => 0,
            Tamper = measurement =>
                measurement switch
                {
                    GpsFix { CaptureTime: > 4 } fix => fix with { LatitudeDegrees = fix.LatitudeDegrees + Degrees },
                    WheelSample { CaptureTime: > 4.2 and < 4.5 } wheels when isTold => wheels with
                    {
                        Simulator = SimulatorState.Reset,
                    },
                    _ => measurement,
                },
        };
        var newPlace = drive.Frame.ToMap(drive.Start.Latitude + Degrees, drive.Start.Longitude);

        var state = drive.Run().First(moment => moment.Time > 4.7).State;

        Assert.Equal(isTold, state.Pose.Position.DistanceTo(newPlace) < 0.3);
        Assert.Equal(isTold, state.LeaptAt > 4);
    }

    [Fact]
    public void A_status_that_stops_during_a_pause_shows_as_missing_wheels()
    {
        var moments = new Drive
        {
            Seconds = 6,
            Tamper = measurement =>
                measurement switch
                {
                    WheelSample { CaptureTime: > 4 } => null,
                    WheelSample { CaptureTime: > 3 } wheels => wheels with { Simulator = SimulatorState.Paused },
                    _ => measurement,
                },
        }.Run();

        Assert.True(moments[^1].State is { Manual: false, WheelAge: > 1 });
    }
}
