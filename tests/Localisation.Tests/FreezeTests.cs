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
}
