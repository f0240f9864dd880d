using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Settings;
using Tiller.Runtime;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Supervision;

public class BrokenPipelineTests
{
    [Fact]
    public async Task An_exception_between_the_stages_is_noticed_and_named()
    {
        var settings = SettingsLoader.Load();
        StackSetup setup = new(settings, Cars.Ioniq5, new() { SpeedLimit = 5 }, settings.Frame);
        await using var stack = new DrivingStack(setup, new SteppedClock());
        stack.Commanded += () => throw new InvalidOperationException("a bad handler");

        await stack.Settle(new Tick(0)).WaitAsync(TimeSpan.FromSeconds(30));

        Assert.Equal(0, stack.Command().Throttle);
        Assert.Contains("a bad handler", stack.Status().Reason);
        Assert.Contains(stack.Events.Snapshot(), happened => happened.Text.Contains("a bad handler"));
    }

    [Fact]
    public async Task A_supervisor_that_stops_is_noticed_and_named()
    {
        await using var stack = new DrivingStack(Setups.Of(SettingsLoader.Load()), new SteppedClock());

        stack.Running.Tell(Stages.Planning.Name, Akka.Actor.Kill.Instance);

        await stack.Broken.WaitAsync(TimeSpan.FromSeconds(30));
        Assert.Contains("the supervisor of planning has stopped", stack.Status().Reason);
        Assert.Equal(0, stack.Command().Throttle);
    }
}
