using Tiller.Cluster.Nodes;
using Tiller.Core.Messages;
using Tiller.Core.Timing;

namespace Tiller.Host.Tests.Cluster;

public class ArbiterTests
{
    private readonly List<(string From, double CaptureTime)> used = [];
    private readonly List<double> switches = [];
    private readonly Arbiter<ObstacleMap> arbiter;
    private double now;

    public ArbiterTests() =>
        arbiter = new(
            0.15,
            map => map,
            (from, map) => used.Add((from, map.CaptureTime)),
            (old, _, _) => switches.AddRange(old is null ? [] : [now])
        )
        {
            FaultOf = map => map.Blind ? "blind" : null,
        };

    [Fact]
    public void Jitter_and_a_lost_message_cause_no_switch()
    {
        var random = new Random(4);

        Play(
            600,
            active: sweep =>
                sweep == 0 ? 0
                : sweep % 50 == 7 ? null
                : 0.04 * random.NextDouble(),
            standby: _ => 0.001 + 0.04 * random.NextDouble()
        );

        Assert.Empty(switches);
        var bySweep = used.ToLookup(entry => (int)Math.Round(entry.CaptureTime * 10), entry => entry.From);
        Assert.Equal(6000, bySweep.Count);
        Assert.All(bySweep, senders => Assert.Equal(senders.Key % 50 == 7 ? "b" : "a", senders.Last()));
    }

    [Fact]
    public void The_standby_stands_in_also_when_scans_come_faster_than_the_wait()
    {
        arbiter.Offer("a", new(0, 0, []), now);

        for (var scan = 1; scan <= 4; scan++)
        {
            now = scan * 0.025;
            arbiter.Offer("b", new(now, scan, []), now);
        }

        Assert.Equal([("a", 0), ("b", 3 * 0.025), ("b", 4 * 0.025)], used);
    }

    [Fact]
    public void A_silent_LiDAR_causes_no_switch()
    {
        Play(
            5,
            active: sweep =>
                sweep is > 10 and < 30 ? null
                : sweep == 0 ? 0
                : 0.02,
            standby: sweep => sweep is > 10 and < 30 ? null : 0.005
        );

        Assert.Empty(switches);
    }

    [Fact]
    public void An_active_node_that_falls_silent_is_replaced_within_the_grace_and_stays_replaced()
    {
        Play(5, active: sweep => sweep is >= 10 and < 20 ? null : 0, standby: _ => 0.005);

        Assert.InRange(Assert.Single(switches), 1.15, 1.18);
        Assert.Equal("b", arbiter.Active);
    }

    [Fact]
    public void An_active_node_that_is_always_late_is_replaced()
    {
        Play(5, active: sweep => sweep < 10 ? 0 : 0.25, standby: _ => 0.005);

        Assert.Single(switches);
        Assert.Equal(used.Select(entry => entry.CaptureTime).Order(), used.Select(entry => entry.CaptureTime));
    }

    [Fact]
    public void A_closed_connection_brings_the_standbys_last_output_into_use_at_once()
    {
        Play(1, active: _ => 0, standby: _ => 0.005);

        arbiter.Lost("a", now);

        Assert.Equal(("b", 0.9), (used[^1].From, Math.Round(used[^1].CaptureTime, 1)));
    }

    [Fact]
    public void A_frozen_node_that_wakes_is_fenced_even_if_the_other_has_gone()
    {
        Play(3, active: sweep => sweep < 10 ? 0 : null, standby: _ => 0.005);
        arbiter.Lost("b", now);
        used.Clear();

        arbiter.Offer("a", new(1.0, 0, []), now);
        Assert.Empty(used);

        arbiter.Offer("a", new(now, 0, []), now);
        Assert.Equal(("a", now), Assert.Single(used));
    }

    [Fact]
    public void While_the_active_node_is_silent_or_busy_no_scan_is_lost()
    {
        Play(
            3,
            active: sweep =>
                sweep switch
                {
                    5 => 0.12,
                    >= 20 => null,
                    _ => 0,
                },
            standby: _ => 0.005
        );

        Assert.Equal(Enumerable.Range(0, 30), used.Select(entry => (int)Math.Round(10 * entry.CaptureTime)).Distinct());
        Assert.InRange(Assert.Single(switches), 2.15, 2.18);
    }

    [Theory]
    [InlineData(true, false, "b")]
    [InlineData(false, false, "b")]
    [InlineData(true, true, "a")]
    [InlineData(false, true, "a")]
    public void A_punctual_node_that_is_blind_is_replaced_unless_the_standby_is_blind_too(
        bool activeIsFirst,
        bool standbyIsBlind,
        string expected
    )
    {
        Play(1, active: _ => 0, standby: _ => 0.005);
        (string From, bool Blind)[] answers = [("a", true), ("b", standbyIsBlind)];

        foreach (var (from, blind) in activeIsFirst ? answers : answers.Reverse())
        {
            arbiter.Offer(from, new(1, 0, []) { Blind = blind }, now);
        }

        Assert.Equal((expected, 1), used[^1]);
        Assert.Equal(expected, arbiter.Active);
    }

    [Fact]
    public void The_follower_clock_keeps_to_the_gateways_through_delays()
    {
        const double Offset = 86_400;
        var local = new SteppedClock();
        var (clock, random) = (new FollowerClock(local), new Random(2));
        for (var i = 0; i < 500; i++)
        {
            local.Now += 0.02;
            clock.Heard(local.Now + Offset - (i == 400 ? 2 : 0.0002 + 0.01 * random.NextDouble()));
            Assert.InRange(local.Now + Offset - clock.Now, 0, i < 100 ? 0.011 : 0.002);
        }

        Assert.False(clock.IsStranded || clock.HasLeapt);
    }

    [Fact]
    public void The_follower_clock_never_goes_back_and_gives_up_on_a_gateway_that_stays_behind()
    {
        var local = new SteppedClock();
        var clock = new FollowerClock(local);
        clock.Heard(5000);
        for (var i = 1; i <= 160; i++)
        {
            local.Now = 0.02 * i;
            clock.Heard(local.Now);
            Assert.InRange(clock.Now, 4999.99 + local.Now, 5000 + local.Now);
            Assert.True(i > 140 || !clock.IsStranded);
        }

        Assert.True(clock.IsStranded);
    }

    [Fact]
    public void A_followers_clock_is_not_settled_by_messages_that_waited_for_the_node_to_start()
    {
        var local = new SteppedClock();
        var clock = new FollowerClock(local);
        for (var sent = 0.0; sent < 1.5; sent += 0.02)
        {
            // The first is a quarter of a second late, and the next fifty come all at once.
            local.Now = sent == 0 ? 0.25 : Math.Max(1, sent + 0.001);
            clock.Heard(sent);
            Assert.True(!clock.IsSettled || local.Now - clock.Now < 0.005);
        }

        Assert.True(clock.IsSettled);
    }

    /// <summary>Sweeps at 10 Hz. Each node answers after its delay, or for null not at all.</summary>
    private void Play(double seconds, Func<int, double?> active, Func<int, double?> standby)
    {
        var steps = Enumerable
            .Range(0, (int)(seconds * 10))
            .SelectMany(sweep =>
                new[]
                {
                    (From: "a", Capture: sweep * 0.1, Delay: active(sweep)),
                    (From: "b", Capture: sweep * 0.1 + 0.001, Delay: standby(sweep)),
                }
            )
            .Where(step => step.Delay is not null)
            .Concat(
                Enumerable
                    .Range(1, (int)(seconds * 50))
                    .Select(beat => (From: (string)null, Capture: beat * 0.02, Delay: (double?)0))
            );
        foreach (var (from, capture, delay) in steps.OrderBy(step => step.Capture + step.Delay).ToList())
        {
            now = capture + delay.Value;
            if (from is null)
            {
                arbiter.Poll(now);
            }
            else
            {
                arbiter.Offer(from, new(capture, 0, []), now);
            }
        }
    }
}
