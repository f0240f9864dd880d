using Tiller.Core.Decisions;
using static Tiller.Core.Decisions.ControlState;

namespace Tiller.Control.Tests;

public class ControlStateMachineTests
{
    private static readonly ControlState[] States = Enum.GetValues<ControlState>();
    private static readonly ControlConditions Ready = new() { IsStanding = true };

    [Fact]
    public void Arriving_holds_the_car_from_every_state() =>
        Assert.All(States, state =>
            Assert.Equal(Holding, ControlStateMachine.NextAtRest(state, Ready with { HasArrived = true }))
        );

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void Only_a_braked_car_that_stands_waits_for_gear_and_steering(bool wrongGear, bool stillSteering)
    {
        var notReady = Ready with { IsInWrongGear = wrongGear, IsStillSteering = stillSteering };

        var waiting = States.Where(state => ControlStateMachine.NextAtRest(state, notReady) == Preparing);

        Assert.Equal([Braking, Holding, Preparing], waiting);
        Assert.All(States, state =>
            Assert.Null(ControlStateMachine.NextAtRest(state, notReady with { IsStanding = false }))
        );
    }

    [Fact]
    public void A_car_that_is_ready_goes_from_every_state() =>
        Assert.All(States, state => Assert.Null(ControlStateMachine.NextAtRest(state, Ready)));
}
