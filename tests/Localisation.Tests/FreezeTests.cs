using Tiller.Core.Messages;

namespace Tiller.Localisation.Tests;

/// <summary>While the control node is frozen, the gate brakes, and what is measured is lost or comes late.</summary>
public class FreezeTests
{
    private const double FrozenAt = 10;

    public static TheoryData<double, double, double> Freezes()
    {
        var freezes = new TheoryData<double, double, double>();
        foreach (var speed in (double[])[4, 8, 13])
        {
            foreach (var seconds in (double[])[0.5, 0.8, 1.1, 1.5, 2.8])
            {
                foreach (var backlog in (double[])[0, 0.4, seconds])
                {
                    freezes.Add(speed, seconds, backlog);
                }
            }
        }

        return freezes;
    }

    /// <param name="backlog">What was measured in the first so many seconds comes two ticks after the thaw.</param>
    [Theory]
    [MemberData(nameof(Freezes))]
    public void A_car_that_braked_unseen_is_found_again_at_once_and_that_is_no_leap(
        double speed,
        double seconds,
        double backlog
    )
    {
        const double GateWait = 0.3,
            Braking = 7;
        var drive = new Drive
        {
            Seconds = FrozenAt + seconds + 2,
            Speed = time => Math.Clamp(Math.Min(2 * time, speed - Braking * (time - FrozenAt - GateWait)), 0, speed),
            Steer = _ => 0,
        };
        var localiser = drive.NewLocaliser();
        var moments = drive.Run();
        var waited = moments
            .Where(moment => moment.Time >= FrozenAt && moment.Time <= FrozenAt + backlog)
            .SelectMany(moment => moment.Input.Measurements);
        var after = moments.FindAll(moment => moment.Time > FrozenAt + seconds);
        after[0] = after[0] with { Input = new(after[0].Time, []) };
        after[1] = after[1] with { Input = new(after[1].Time, [.. waited]) };

        moments.FindAll(moment => moment.Time < FrozenAt).ForEach(moment => localiser.Process(moment.Input));
        after = after.ConvertAll(moment => moment with { State = localiser.Process(moment.Input) });

        Assert.InRange(after.Max(moment => moment.Error - 3 * moment.State.PositionSigma), double.MinValue, 0.2);
        Assert.InRange(after[^1].State.FixAge, 0, 0.2);
        Assert.InRange(after[^1].Error, 0, after[^1].State.PositionSigma + 0.2);
        Assert.Equal(0, after[^1].State.LeaptAt);
    }

    /// <summary>
    /// Each sensor has its own way to the filter, so after a thaw their backlogs overtake one another, and ticks fall
    /// anywhere among them. If only the sensors' pipe stalled, the ticks went on.
    /// </summary>
    [Fact]
    public void However_the_backlogs_interleave_the_filter_goes_on_accepting_fixes()
    {
        var failures = Enumerable.Range(1, 300).Select(Thaw).Where(failure => failure is not null).ToList();

        Assert.True(failures.Count == 0, string.Join('\n', failures));
    }

    /// <returns>What went wrong, if anything.</returns>
    private static string Thaw(int seed)
    {
        var random = new Random(seed);
        double Between(double least, double most) => least + (most - least) * random.NextDouble();
        var (speed, frozenAt) = (Between(3, 13), Between(3, 3.1));
        var thawAt = frozenAt + Between(0.4, 2);
        var ticksGoOn = seed % 4 == 0;
        var queueFullAt = frozenAt + Between(0.5, 3);
        var drive = new Drive
        {
            Seed = seed,
            Seconds = thawAt + 3,
            Speed = time => Math.Clamp(Math.Min(6 * time, speed - 7 * (time - frozenAt - 0.3)), 0, speed),
            Steer = _ => 0.02,
        };
        var moments = drive.Run();
        var queues = moments
            .SelectMany(moment => moment.Input.Measurements)
            .Where(measurement => measurement.CaptureTime < queueFullAt || measurement.CaptureTime > thawAt)
            .GroupBy(measurement => measurement.GetType())
            .Select(sensor =>
                (
                    Queue: new Queue<IMeasurement>(sensor),
                    Takes: Between(0.02, 0.4),
                    Begins: thawAt + Between(-0.05, 0.15)
                )
            )
            .ToList();

        var localiser = drive.NewLocaliser();
        Moment last = null;
        var leapt = false;
        foreach (var moment in moments.Where(moment => moment.Time < frozenAt || moment.Time > thawAt || ticksGoOn))
        {
            List<IMeasurement> arrived = [];
            foreach (var (queue, takes, begins) in queues)
            {
                var drained = Math.Clamp((moment.Time - begins) / takes, 0, 1);
                var upTo =
                    moment.Time < frozenAt || drained == 1
                        ? moment.Time
                        : frozenAt + drained * (moment.Time - frozenAt);
                while (queue.TryPeek(out var next) && next.CaptureTime <= upTo)
                {
                    arrived.Add(queue.Dequeue());
                }
            }

            last = moment with { State = localiser.Process(new(moment.Time, [.. arrived])) };
            leapt |= last.State?.LeaptAt > frozenAt;
        }

        var isFound = last.State.FixAge < 0.2 && last.Error < last.State.PositionSigma + 0.2 && !leapt;
        return isFound
            ? null
            : $"seed {seed}: {last.Error:0.00} m off, the last fix {last.State.FixAge:0.0} s ago, leapt: {leapt}";
    }
}
