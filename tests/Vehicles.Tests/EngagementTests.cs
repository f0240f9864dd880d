using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Vehicles.Gating;
using static Tiller.Vehicles.Gating.EngagementState;

namespace Tiller.Vehicles.Tests;

public class EngagementTests
{
    private static readonly Restriction Fault = new(0, StopCause.TooLongWithoutGps);
    private readonly Engagement engagement = new(Defaults.Of<EngagementSettings>() with { ResumeWithin = 2 });
    private double now;

    [Fact]
    public void The_first_start_waits_for_the_stack_however_long_that_takes()
    {
        Assert.Equal(Off, Pass(60, Fault with { NeedsPerson = true }));
        Assert.Equal(Driving, Pass(0.1));
    }

    [Fact]
    public void A_real_vehicle_is_ready_until_a_person_engages()
    {
        engagement.AwaitPerson();
        Assert.Equal(Off, Pass(1, Fault));
        Assert.True(engagement.NeedsPerson);
        Assert.Equal(Ready, Pass(60));

        engagement.Engage();

        Assert.Equal(Driving, Pass(0.1));
    }

    [Theory]
    [InlineData(1.8, true)]
    [InlineData(2.2, false)]
    public void Only_a_short_fault_ends_by_itself(double seconds, bool resumes)
    {
        Pass(1);
        Assert.Equal(Stopping, Pass(1, Fault));
        Pass(seconds - 1, Fault);

        Assert.Equal(resumes ? Driving : Held, Pass(10));
    }

    [Theory]
    [InlineData(0.3, false)]
    [InlineData(1.5, true)]
    public void Faults_close_together_count_as_one(double between, bool resumes)
    {
        Pass(1);
        Pass(1.5, Fault);
        Pass(between);
        Pass(1.5, Fault);

        Assert.Equal(resumes ? Driving : Held, Pass(1));
    }

    [Fact]
    public void A_process_that_wakes_from_a_long_freeze_does_not_drive_on()
    {
        Pass(1);
        now += 3;

        Assert.Equal(Held, Pass(1));
    }

    [Fact]
    public void Engaging_during_a_fault_is_good_for_the_set_time_only()
    {
        Pass(1);
        Pass(5, Fault);

        engagement.Engage();

        Assert.Equal(Stopping, Pass(1.5, Fault));
        engagement.Engage();
        Assert.Equal(Held, Pass(1, Fault));
    }

    [Fact]
    public void A_fault_that_needs_a_person_holds_at_once_and_an_operators_stop_does_not_hide_it()
    {
        Pass(1);
        Pass(0.1, Fault with { NeedsPerson = true });
        engagement.Hold(null);

        Assert.Equal(Held, Pass(1));
        Assert.Equal(
            [StopCause.TooLongWithoutGps, StopCause.MustEngage],
            engagement.Reason.Chain.Select(reason => reason.Cause)
        );
    }

    private EngagementState Pass(double seconds, Restriction stop = null)
    {
        for (var end = now + seconds; now < end; now += Tick.Period)
        {
            engagement.Update(now, stop);
        }

        return engagement.State;
    }
}
