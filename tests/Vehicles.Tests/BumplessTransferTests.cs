using Tiller.Core.Messages;
using Tiller.Vehicles.Gating;

namespace Tiller.Vehicles.Tests;

public class BumplessTransferTests
{
    private readonly BumplessTransfer transfer = new();

    [Fact]
    public void The_commands_go_from_the_old_commanders_to_the_new_ones_in_small_steps()
    {
        var (old, next) = (new Command(0.3, 0, 0.1, Gear.Drive), new Command(0, 0.15, 0.07, Gear.Drive));
        transfer.Begin(old, next, now: 5);

        var sent = Enumerable
            .Range(0, 20)
            .Select(tick => transfer.Apply(next, 5 + tick * Tick.Period))
            .Prepend(old)
            .ToList();

        Assert.Equal(next, sent[^1]);
        Assert.All(sent.Zip(sent.Skip(1)), pair =>
        {
            Assert.InRange(pair.First.Steer - pair.Second.Steer, -1e-9, 0.0021);
            Assert.InRange(
                pair.First.Throttle - pair.Second.Throttle + pair.Second.Brake - pair.First.Brake,
                -1e-9,
                0.031
            );
        });
    }

    [Fact]
    public void Urgent_braking_is_not_held_back()
    {
        transfer.Begin(new(0.5, 0, 0, Gear.Drive), new(0.1, 0, 0, Gear.Drive), now: 5);

        Assert.Equal(new(0, 0.6, 0, Gear.Drive), transfer.Apply(new(0, 0.6, 0, Gear.Drive), now: 5.02));
    }
}
