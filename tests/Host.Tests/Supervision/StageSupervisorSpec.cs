using Akka.Actor;
using Akka.TestKit.Xunit2;
using Tiller.Core.Stages;
using Tiller.Core.Timing;
using Tiller.Host.Settings;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Supervision;

namespace Tiller.Host.Tests.Supervision;

public sealed class StageSupervisorSpec()
    : TestKit(SettingsLoader.Load("akka.test.single-expect-default=30s").Config.Hocon)
{
    private readonly SteppedClock clock = new();
    private readonly StageStatus status = new("planning");

    [Fact]
    public void A_stage_that_throws_loses_one_input_and_resumes_from_its_last_output()
    {
        var stage = Supervise(clock);
        Assert.Equal("a", Feed(stage, "a"));

        Assert.Null(Feed(stage, "throw"));

        Assert.Equal("ab", Feed(stage, "b"));
        Assert.Equal((1, null), (status.Restarts, status.Failing));
    }

    [Fact]
    public void A_stage_whose_thread_never_returns_is_replaced()
    {
        var stage = Supervise(MonotonicClock.SinceBoot, deadline: 2);
        Assert.Equal("a", Feed(stage, "a"));

        Assert.Null(Feed(stage, "block"));

        Assert.Equal("ab", Feed(stage, "b"));
        Joiner.Unblock.Set();
        Assert.Equal("abc", Feed(stage, "c"));
    }

    [Fact]
    public void In_lock_step_a_hang_is_timed_by_the_simulated_clock()
    {
        var stage = Supervise(clock);
        Feed(stage, "a");
        stage.Tell(new Hang(10));

        Assert.Null(Feed(stage, "lost"));
        Assert.Null(Feed(stage, "lost", at: 0.5));
        Assert.Equal("ab", Feed(stage, "b", at: 0.7));
        Assert.Equal(1, status.Restarts);
    }

    [Fact]
    public void A_slow_stage_skips_to_the_newest_input_and_catches_up_at_once()
    {
        var stage = Supervise(clock);
        stage.Tell(new Slow(0.25, Until: clock.Now + 0.5));

        var outputs = "abcdefgh".Select((input, i) => Feed(stage, $"{input}", at: i * 0.1)).ToList();

        Assert.Equal([null, null, null, "a", null, null, "adg", "adgh"], outputs);
        Assert.Equal(0, status.Restarts);
    }

    [Fact]
    public void A_stage_that_keeps_failing_backs_off_for_longer_each_time_and_says_why()
    {
        var stage = Supervise(clock);
        Feed(stage, "a");
        for (var i = 0; i < 3; i++)
        {
            Feed(stage, "throw");
        }

        Assert.Equal("planning keeps failing: it threw (as asked)", status.Failing.ToString());
        Assert.Null(Feed(stage, "lost", at: 0.4));
        Assert.Null(Feed(stage, "throw", at: 0.5));
        Assert.Null(Feed(stage, "lost", at: 1.4));
        Assert.Equal("ab", Feed(stage, "b", at: 1.5));
        Assert.Equal((4, null), (status.Restarts, status.Failing));
    }

    [Fact]
    public void A_stage_whose_state_keeps_killing_it_starts_cold_and_does_not_adopt_that_state_again()
    {
        var stage = Supervise(clock);
        Feed(stage, "poison");

        var outputs = Enumerable
            .Range(1, 8)
            .Select(attempt =>
            {
                stage.Tell(new Adopt<string>("poison"));
                return Feed(stage, "a", at: 2 * attempt);
            })
            .ToList();

        Assert.Equal([null, null, null, null, null, null, null, "a"], outputs);
        Assert.Equal(1, status.ColdStarts);
    }

    [Fact]
    public void A_stage_that_fails_for_another_reason_keeps_its_state()
    {
        var stage = Supervise(clock);
        Feed(stage, "a");
        for (var attempt = 1; attempt <= 7; attempt++)
        {
            Feed(stage, "throw", at: 10 * attempt);
        }

        Assert.Null(Feed(stage, "lost", at: 80));
        Assert.Equal("ab", Feed(stage, "b"));
    }

    [Fact]
    public void A_stage_that_answers_again_is_no_longer_failing_even_if_it_has_nothing_to_give()
    {
        var stage = Supervise(clock);
        for (var i = 0; i < 3; i++)
        {
            Feed(stage, "throw");
        }

        Assert.Null(Feed(stage, "nothing", at: 1));
        Assert.Null(status.Failing);
    }

    [Fact]
    public void A_stage_that_cannot_even_start_backs_off_too()
    {
        var stage = Supervise(clock, Props.Create(() => new Stillborn()));

        Assert.All(Enumerable.Range(0, 5).Select(_ => Feed(stage, "a")).ToList(), Assert.Null);

        Assert.Equal("planning keeps failing: it threw (no model file)", status.Failing.ToString());
    }

    private IActorRef Supervise(IClock time, Props worker = null, double deadline = 0.6)
    {
        var supervised = new SupervisedStage(
            worker ?? Props.Create<Joiner>(),
            status,
            Defaults.Of<SupervisionSettings>(),
            time,
            new(time)
        )
        {
            Deadline = deadline,
        };
        return Sys.ActorOf(Props.Create(() => new StageSupervisor<string, string>(supervised)));
    }

    private string Feed(IActorRef stage, string input, double? at = null)
    {
        clock.Now = at ?? clock.Now;
        stage.Tell(input, TestActor);
        return ExpectMsg<StageResult<string>>().Output;
    }

    /// <summary>Its state is all the inputs so far, joined.</summary>
    private sealed class Joiner : ReceiveActor, IStage<string, string>
    {
        private string joined = "";

        public Joiner() => Receive<StageRequest<string, string>>(work => Sender.Tell(work.RunOn(this)));

        public static ManualResetEventSlim Unblock { get; } = new();

        public void Resume(string last) => joined = last;

        public string Process(string input)
        {
            if (input == "block")
            {
                Unblock.Wait();
            }

            if (input == "nothing")
            {
                return null;
            }

            var fails = input == "throw" || joined == "poison";
            return fails ? throw new InvalidOperationException("as asked") : joined += input;
        }
    }

    private sealed class Stillborn : ReceiveActor
    {
        public Stillborn() => throw new InvalidOperationException("no model file");
    }
}
