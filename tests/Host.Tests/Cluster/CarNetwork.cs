using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Tiller.Host.Tests.Cluster;

/// <summary>
/// A car's network, apart from this machine's: a namespace for each PC, and one more for the switch that joins them,
/// which is also where the gateway, the simulator and its LiDAR are.
/// </summary>
internal sealed class CarNetwork : IDisposable
{
    private const string Switch = "switch",
        SwitchAddress = "10.77.0.100";
    private static readonly string[] Pcs = ["control", "perception", "planning", "standby"];

    private readonly string prefix = $"tiller-{Guid.NewGuid():N}-";
    private readonly List<string> made = [];

    public CarNetwork()
    {
        try
        {
            Add(Switch);
            Ip(Switch, "link add name bridge0 up type bridge");
            Ip(Switch, $"address add {SwitchAddress}/24 dev bridge0");
            foreach (var pc in Pcs)
            {
                Add(pc);
                Ip(Switch, $"link add name to-{pc} master bridge0 up type veth peer name eth0 netns {prefix}{pc}");
                Ip(pc, $"address add {AddressOf(pc)}/24 dev eth0");
                Ip(pc, "link set dev eth0 up");
                Nft(pc, "add table ip faults; add chain ip faults arriving { type filter hook input priority 0; }");
                Nft(pc, "add chain ip faults leaving { type filter hook output priority 0; }");
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The settings that put a rehearsal's nodes on these PCs.</summary>
    public string Hocon =>
        $$"""
            tiller.cluster.rehearsal { hosts = [{{string.Join(
                ", ",
                Pcs.Select(pc => $"\"{AddressOf(pc)}\"")
            )}}], launch-with = [ip, netns, exec, "{{prefix}}{name}"] }
            """;

    /// <summary>The words that run a command at the switch.</summary>
    public string[] AtSwitch => ["ip", "netns", "exec", prefix + Switch];

    /// <summary>
    /// Drops, without a word to the sender, all that passes between this PC, the others and the gateway. It still hears
    /// the LiDAR.
    /// </summary>
    public void CutOff(string pc)
    {
        Nft(pc, $"add rule ip faults arriving ip saddr {SwitchAddress} meta l4proto tcp drop");
        Nft(pc, $"add rule ip faults leaving ip daddr {SwitchAddress} meta l4proto tcp drop");
        foreach (var other in Pcs.Where(other => other != pc))
        {
            Nft(pc, $"add rule ip faults arriving ip saddr {AddressOf(other)} drop");
            Nft(other, $"add rule ip faults arriving ip saddr {AddressOf(pc)} drop");
        }
    }

    /// <summary>On every link, the LiDAR's too.</summary>
    public void Lose(int percent) =>
        Array.ForEach(Pcs, pc =>
            Nft(pc, $"add rule ip faults arriving iifname eth0 numgen random mod 100 < {percent} counter drop")
        );

    /// <summary>The fewest packets that any PC has lost since <see cref="Lose"/>.</summary>
    public int FewestLost() =>
        Pcs.Min(pc => int.Parse(Nft(pc, "list table ip faults").Split("counter packets ")[1].Split(' ')[0]));

    public void Heal() => Array.ForEach(Pcs, pc => Nft(pc, "flush table ip faults"));

    /// <summary>
    /// A client for the switch's own loopback. Starting <c>tiller status</c> there would take longer than some faults
    /// last.
    /// </summary>
    public HttpClient Client(int port) =>
        new(
            new SocketsHttpHandler
            {
                UseProxy = false,
                ConnectCallback = async (_, cancel) =>
                {
                    // A socket stays in the namespace of the thread that made it, and this thread ends at once.
                    var socket = await Task.Factory.StartNew(
                        SocketAtSwitch,
                        cancel,
                        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
                        TaskScheduler.Default
                    );
                    try
                    {
                        await socket.ConnectAsync(IPAddress.Loopback, port, cancel);
                        return new NetworkStream(socket, ownsSocket: true);
                    }
                    catch
                    {
                        socket.Dispose();
                        throw;
                    }
                },
            }
        )
        {
            BaseAddress = new($"http://127.0.0.1:{port}"),
        };

    public void Dispose() => made.ForEach(name => Run("ip", "netns", "delete", name));

    private static string AddressOf(string pc) => $"10.77.0.{1 + Array.IndexOf(Pcs, pc)}";

    private static string Run(params string[] words)
    {
        using var process = Process.Start(
            new ProcessStartInfo(words[0], words[1..]) { RedirectStandardOutput = true, RedirectStandardError = true }
        );
        var said = process.StandardOutput.ReadToEnd() + process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{string.Join(' ', words)}: {said}");
        return said;
    }

    [DllImport("libc")]
    private static extern int setns(SafeHandle file, int kind);

    private Socket SocketAtSwitch()
    {
        const int NetworkNamespace = 0x40000000;
        using var file = File.OpenHandle($"/run/netns/{prefix}{Switch}");
        Assert.Equal(0, setns(file, NetworkNamespace));
        return new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
    }

    private void Add(string name)
    {
        Run("ip", "netns", "add", prefix + name);
        made.Add(prefix + name);
        Ip(name, "link set dev lo up");
    }

    private void Ip(string where, string command) => Run(["ip", "-n", prefix + where, .. command.Split(' ')]);

    private string Nft(string where, string command) => Run("ip", "netns", "exec", prefix + where, "nft", command);
}

internal sealed class NamespaceFactAttribute : FactAttribute
{
    public NamespaceFactAttribute() =>
        Skip =
            SharedData.InCi
            || (OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess && IsInstalled("ip") && IsInstalled("nft"))
                ? null
                : "Needs Linux, root, ip and nft.";

    private static bool IsInstalled(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(':')
            .Any(folder => File.Exists(Path.Combine(folder, program)));
}
