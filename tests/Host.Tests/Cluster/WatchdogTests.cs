using Tiller.Cluster.Processes;
using Tiller.Core.Events;
using Tiller.Core.Timing;
using Tiller.Host.Settings;

namespace Tiller.Host.Tests.Cluster;

public sealed class WatchdogTests
{
    [LinuxFact]
    public async Task A_node_that_keeps_dying_is_said_to_start_cold()
    {
        var settings = SettingsLoader.Load("tiller.cluster.rehearsal.launch-with=[sh, \"-c\", \"exit 1\"]");
        var events = new EventJournal(MonotonicClock.SinceBoot);
        var thirdRestart = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        events.Added += _ =>
        {
            if (events.Restarts >= 3)
            {
                thirdRestart.TrySetResult();
            }
        };
        await using var watchdog = new Watchdog(Setups.Of(settings), events);

        await thirdRestart.Task.WaitAsync(TimeSpan.FromMinutes(1));

        var kinds = events.Snapshot().Select(happened => happened.Kind);
        Assert.Equal(["restart", "restart", "cold-start", "restart"], kinds.Take(4));
    }
}
