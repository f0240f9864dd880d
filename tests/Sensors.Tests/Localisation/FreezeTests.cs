namespace Tiller.Sensors.Tests.Localisation;

/// <summary>While the control node is frozen, the gate brakes and all that is measured is lost.</summary>
public class FreezeTests
{
    private const double FrozenAt = 10;

    [Theory]
    [InlineData(4, 0.8)]
    [InlineData(4, 1.5)]
    [InlineData(4, 2.8)]
    [InlineData(8, 1.5)]
    [InlineData(13, 1)]
    [InlineData(13, 2.8)]
    public void A_car_that_braked_unseen_is_found_again_at_once_and_that_is_no_leap(double speed, double seconds)
    {
        const double GateWait = 0.3, Braking = 7;
        var drive = new Drive
        {
            Seconds = FrozenAt + seconds + 2,
            Speed = time => Math.Clamp(Math.Min(2 * time, speed - Braking * (time - FrozenAt - GateWait)), 0, speed),
            Steer = _ => 0,
        };
        var localiser = drive.NewLocaliser();

        var moments = drive.Run()
            .Where(moment => moment.Time < FrozenAt || moment.Time > FrozenAt + seconds)
            .Select(moment => moment with { State = localiser.Process(moment.Input) })
            .ToList();

        var after = moments.FindAll(moment => moment.Time > FrozenAt + seconds);
        Assert.All(after, moment => Assert.InRange(moment.Error, 0, 0.2 + 3 * moment.State.PositionSigma));
        Assert.InRange(after[^1].State.FixAge, 0, 0.2);
        Assert.InRange(after[^1].Error, 0, after[^1].State.PositionSigma + 0.2);
        Assert.Equal(0, after[^1].State.LeaptAt);
    }
}
