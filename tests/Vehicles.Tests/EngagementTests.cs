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

    [Theory]
    [InlineData("OffRoad", true)]
    [InlineData("ByOperator", false)]
    [InlineData("SteeringReversed", false)]
    [InlineData("SuspendRefused", false)]
    public void A_simulators_reset_ends_a_hold_for_the_cars_place_and_no_other(string cause, bool resumes)
    {
        Pass(1);
        engagement.Hold(Enum.Parse<StopCause>(cause));
        Pass(0.5, new(0, StopCause.PoseLeapt) { NeedsPerson = true });
        Pass(1);

        engagement.EngageAfterReset();

        Assert.Equal(resumes ? Driving : Held, Pass(1));
    }

    [Fact]
    public void An_operators_stop_during_a_reset_stands_and_does_not_outlast_the_next_engagement()
    {
        Pass(1);
        engagement.Hold(StopCause.PoseLeapt);
        engagement.Hold(null);
        engagement.EngageAfterReset();
        Assert.Equal(Held, Pass(1));

        engagement.Engage();
        engagement.Hold(StopCause.PoseLeapt);
        engagement.EngageAfterReset();
        Assert.Equal(Driving, Pass(1));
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
