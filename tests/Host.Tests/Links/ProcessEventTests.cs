using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Linking;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;
using Tiller.Host.Tests.Cluster;
using Tiller.Protocols.Morai;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Links;

namespace Tiller.Host.Tests.Links;

/// <summary>Signals reach every link in the process, so these tests run alone.</summary>
[Collection(nameof(SeveralProcesses))]
public sealed class ProcessEventTests
{
    [LinuxFact]
    public Task Quit_leaves_the_brake_on() => BrakesOn(PosixSignal.SIGQUIT, "-QUIT");

    [LinuxFact]
    [SupportedOSPlatform("linux")]
    public Task Suspend_leaves_the_brake_on() => BrakesOn(PosixSignal.SIGTSTP, "-TSTP");

    [LinuxFact]
    public async Task A_node_waits_for_a_device_that_is_not_there_yet()
    {
        using var folder = new TempFolder();
        var port = Ports.Free();
        string[] keys =
        [
            .. LinkTests.FreePorts(),
            "tiller.link=erp42",
            "tiller.view.port=0",
            $"tiller.node.port={port}",
            $"tiller.cluster.control-port={port}",
            $"tiller.node.course={folder.Write("route.csv", "0,0\n20,0\n40,0\n")}",
            $"tiller.erp42.port=serial:{folder.At("tty")}",
        ];
        var options = keys.SelectMany(key => new[] { "--set", key });
        using var node = new WatchedProcess([Tool.Executable, "node", .. options]);
        async Task Prints(string text)
        {
            while (!node.Printed.Contains(text))
            {
                Assert.False(node.HasExited, node.Printed);
                await Task.Delay(20);
            }
        }

        await Prints("is starting").WaitAsync(TimeSpan.FromMinutes(2));
        using var cable = new PseudoTerminal();
        File.CreateSymbolicLink(folder.At("tty"), cable.Port);

        await Prints("is back").WaitAsync(TimeSpan.FromMinutes(2));
    }

    private static async Task BrakesOn(PosixSignal signal, string name)
    {
        using var survive = PosixSignalRegistration.Create(signal, context => context.Cancel = true);
        using var simulator = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var port = ((IPEndPoint)simulator.Client.LocalEndPoint).Port;
        var settings = SettingsLoader.Load([.. LinkTests.FreePorts(), $"tiller.morai.command-port={port}"]);
        StackSetup setup = new(settings, settings.Vehicle, new() { SpeedLimit = 5 }, settings.Frame);
        using var link = VehicleLink.Open(LinkSession.SetupFor(settings, setup), new(new SteppedClock()));
        link.Send(new(0.7, 0, 0, Gear.Drive));
        await simulator.ReceiveAsync();

        Process.Start("kill", [name, $"{Environment.ProcessId}"]).Dispose();

        var last = await simulator.ReceiveAsync().WaitAsync(TimeSpan.FromSeconds(30));
        Assert.True(MoraiCommand.Decode(last.Buffer) is { Throttle: 0, Brake: 1 });
    }
}
