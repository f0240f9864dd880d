using System.Collections.Concurrent;
using Tiller.Cluster;
using Tiller.Cluster.Processes;
using Tiller.Core.Messages;
using Tiller.Host.Settings;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Host.Tests.Cluster;

public sealed class WatchdogTests
{
    /// <summary>
    /// A script stands in for the node. It asks for throttle for as long as a file exists, and then dies.
    /// </summary>
    [LinuxFact]
    public async Task When_control_has_been_dead_for_too_long_its_return_does_not_move_the_car()
    {
        using var folder = new TempFolder();
        var alive = folder.Write("alive", "");
        var drive = new GatedCommand(new(0.5, 0, 0, Gear.Drive), null);
        File.WriteAllBytes(folder.At("letters"), [.. Framed(drive), .. Framed(new Heartbeat())]);
        var script = folder.Write(
            "node.sh",
            $"""
            until [ -e '{alive}' ]; do sleep 0.02; done
            while [ -e '{alive}' ]; do cat '{folder.At("letters")}'; sleep 0.02; done
            """
        );
        var settings = SettingsLoader.Load(
            "tiller.engagement.resume-within=0",
            $"tiller.cluster.rehearsal.launch-with=[sh, \"{script}\"]"
        );
        var sent = new ConcurrentQueue<Command>();
        await using var watchdog = new Watchdog(
            new(settings, Cars.Ioniq5, new() { SpeedLimit = 100 }, settings.Frame),
            sent.Enqueue
        );
        bool DrivesWhenEngaged()
        {
            watchdog.Execute(new(OperatorCommandKind.Resume));
            return sent.Any(command => command.Throttle > 0);
        }

        await Until(DrivesWhenEngaged);
        File.Delete(alive);
        await Until(() => !watchdog.IsAlive && watchdog.Status().Engagement == EngagementState.Held);
        File.WriteAllText(alive, "");
        await Until(() => watchdog.IsAlive);
        sent.Clear();
        await Until(() => sent.Count > 5);

        Assert.All(sent, command => Assert.True(command is { Throttle: 0, Brake: > 0.5 }));
        Assert.Contains("a person must engage", watchdog.Status().Reason);
        await Until(DrivesWhenEngaged);
    }

    /// <summary>The script's first life reports one place, and each later life another.</summary>
    [LinuxFact]
    public async Task A_control_node_that_returns_with_another_position_holds_the_car()
    {
        using var folder = new TempFolder();
        var firstLife = folder.Write("first-life", "");
        var drive = new GatedCommand(new(0.5, 0, 0, Gear.Drive), null);
        StackStatus At(double y) => new([]) { Ego = new(0, 0, new(0, y, 0), 0) };
        File.WriteAllBytes(folder.At("before"), [.. Framed(drive), .. Framed(At(0))]);
        File.WriteAllBytes(folder.At("after"), [.. Framed(drive), .. Framed(At(2))]);
        var script = folder.Write(
            "node.sh",
            $"""
            if [ -e '{firstLife}' ]; then
                while [ -e '{firstLife}' ]; do cat '{folder.At("before")}'; sleep 0.02; done
            else
                while cat '{folder.At("after")}'; do sleep 0.02; done
            fi
            """
        );
        var settings = SettingsLoader.Load(
            "tiller.engagement.resume-within=3600",
            $"tiller.cluster.rehearsal.launch-with=[sh, \"{script}\"]"
        );
        await using var watchdog = new Watchdog(
            new(settings, Cars.Ioniq5, new() { SpeedLimit = 100 }, settings.Frame),
            _ => { }
        );

        await Until(() => watchdog.Status() is { Engagement: EngagementState.Driving, Ego: not null });
        File.Delete(firstLife);
        await Until(() => watchdog.Status().Ego?.Pose.Position.Y == 2);

        Assert.Equal(EngagementState.Held, watchdog.Status().Engagement);
        Assert.Contains("the position leapt", watchdog.Status().Reason);
    }

    [LinuxFact]
    public async Task A_node_that_keeps_dying_is_said_to_start_cold()
    {
        var settings = SettingsLoader.Load("tiller.cluster.rehearsal.launch-with=[sh, \"-c\", \"exit 1\"]");
        await using var watchdog = new Watchdog(
            new(settings, Cars.Ioniq5, new() { SpeedLimit = 100 }, settings.Frame),
            null
        );

        await Until(() => watchdog.Events.Restarts >= 3);

        var kinds = watchdog.Events.Snapshot().Select(happened => happened.Kind);
        Assert.Equal(["restart", "restart", "cold-start", "restart"], kinds.Take(4));
    }

    /// <summary>Dated far ahead, so that the command is never stale.</summary>
    private static byte[] Framed(object body)
    {
        var bytes = ClusterContracts.For(Stages.Table).Encode(new("control", 1e12, body));
        return [.. BitConverter.GetBytes(bytes.Length), .. bytes];
    }

    private static async Task Until(Func<bool> holds)
    {
        for (var i = 0; !holds(); i++)
        {
            Assert.True(i < 6000, "it never happened");
            await Task.Delay(10);
        }
    }
}
