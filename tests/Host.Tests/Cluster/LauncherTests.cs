using System.Collections.Concurrent;
using Tiller.Control;
using Tiller.Core.Messages;
using Tiller.Host.Configuration;
using Tiller.Host.Launching;
using Tiller.Host.Operating;
using Tiller.Host.Wire;

namespace Tiller.Host.Tests.Cluster;

public sealed class LauncherTests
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
        var script = folder.Write("node.sh", $"""
            until [ -e '{alive}' ]; do sleep 0.02; done
            while [ -e '{alive}' ]; do cat '{folder.At("letters")}'; sleep 0.02; done
            """);
        var settings = SettingsLoader.Load(
            "tiller.engagement.resume-within=0", $"tiller.cluster.rehearsal.launch-with=[sh, \"{script}\"]");
        var sent = new ConcurrentQueue<Command>();
        await using var launcher = new Launcher(
            new(settings, Cars.Ioniq5, new() { SpeedLimit = 100 }, settings.Frame), sent.Enqueue);
        bool DrivesWhenEngaged()
        {
            launcher.Obey(new(OrderKind.Resume));
            return sent.Any(command => command.Throttle > 0);
        }

        await Until(DrivesWhenEngaged);
        File.Delete(alive);
        await Until(() => !launcher.IsAlive && launcher.Status().Engagement == EngagementState.Held);
        File.WriteAllText(alive, "");
        await Until(() => launcher.IsAlive);
        sent.Clear();
        await Until(() => sent.Count > 5);

        Assert.All(sent, command => Assert.True(command is { Throttle: 0, Brake: > 0.5 }));
        Assert.Contains("a person must engage", launcher.Status().Reason);
        await Until(DrivesWhenEngaged);
    }

    /// <summary>Dated far ahead, so that the command is never stale.</summary>
    private static byte[] Framed(object body)
    {
        var bytes = Contracts.Encode(new("control", 1e12, body));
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
