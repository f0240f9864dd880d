using System.Diagnostics;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;

namespace Tiller.Host.Tests.Cluster;

[Collection(nameof(SeveralProcesses))]
public sealed class JoiningTests : IDisposable
{
    private const string NotJoined = "has not joined yet";

    private readonly TempFolder folder = new();
    private readonly List<WatchedProcess> started = [];
    private readonly int controlPort = Ports.Free(),
        viewPort = Ports.Free();

    private static string Course =>
        $"tiller.node.course=\"{Path.Combine(SharedData.Repository, "scenarios", "demo.json").Replace('\\', '/')}\"";

    [Fact]
    public async Task NodesJoinInAnyOrderButOnlyWithTheCarsCertificate()
    {
        await Tool.Run("certs", "control", "early", "late", "--out", folder.At("car"));
        await Tool.Run("certs", "foreign", "--out", folder.At("other"));

        var early = Start("early", "car");
        var (foreign, plain) = (Start("foreign", "other"), Start("plain", certificates: null));
        await Until(() => Task.FromResult(early.Printed.Contains(NotJoined)));
        var control = Start("control", "car");
        await Until(async () => (await Members()).Contains("early"));
        Start("late", "car");
        await Until(async () =>
            (await Members()).Contains("late") && control.Printed.Contains("refused a connection from CN=foreign")
        );

        // Both strangers were knocking all the while that the late node took to start and join.
        Assert.All([foreign, plain], stranger => Assert.Contains(NotJoined, stranger.Printed));
        Assert.All([foreign, plain], stranger => Assert.DoesNotContain("has joined", stranger.Printed));
        Assert.Contains("early has joined", early.Printed);
        Assert.Equal(["control", "early", "late"], await Members());
    }

    /// <summary>
    /// The check is called by itself, so that nothing would listen or connect even if it were broken.
    /// </summary>
    [Theory]
    [InlineData("10.77.0.2", "127.0.0.1")]
    [InlineData("127.0.0.1", "10.77.0.1")]
    public void PlaintextBeyondLoopbackMustBeAskedFor(string host, string controlHost)
    {
        void Check(string allowed) =>
            WireTests.SystemSetupFor(
                SettingsLoader.Load([
                    ConfigSource.FromText(
                        "the test",
                        $$"""
                        tiller.node { name = planning, roles = [planning], host = "{{host}}" }
                        tiller.cluster { control-host = "{{controlHost}}", allow-plaintext = {{allowed}} }
                        """
                    ),
                ])
            );

        Assert.Contains("mutual TLS", Assert.Throws<BadInputException>(() => Check("off")).Message);
        Check("on");
    }

    public void Dispose()
    {
        started.ForEach(node => node.Dispose());
        folder.Dispose();
    }

    private WatchedProcess Start(string name, string certificates)
    {
        var isControl = name == "control";
        var keys = folder.At(certificates ?? "").Replace('\\', '/');
        var config = folder.Write(
            $"{name}.conf",
            $$"""
            {{Course}}
            tiller.node { name = {{name}}, roles = [{{(isControl ? "control" : "planning")}}], port = {{(
                isControl ? controlPort : Ports.Free()
            )}} }
            tiller.cluster.control-port = {{controlPort}}
            tiller.view.port = {{(isControl ? viewPort : 0)}}
            {{(
                certificates is null
                    ? ""
                    : $$"""tiller.cluster { certificate = "{{keys}}/{name}.pfx", authority = "{{keys}}/authority.crt" }"""
            )}}
            """
        );
        started.Add(new(Tool.Executable, "node", "--config", config));
        return started[^1];
    }

    /// <summary>Every node that the control node has ever heard from, up or not.</summary>
    private async Task<string[]> Members() =>
        await Tool.Run("status", "--json", "--set", $"tiller.view.port={viewPort}") is { ExitCode: 0 } status
            ?
            [
                .. status
                    .Json.GetProperty("nodes")
                    .EnumerateArray()
                    .Select(node => node.GetProperty("name").GetString()),
            ]
            : [];

    private async Task Until(Func<Task<bool>> holds)
    {
        for (var waited = Stopwatch.StartNew(); !await holds(); await Task.Delay(200))
        {
            Assert.True(
                waited.Elapsed.TotalSeconds < 90 && !started.Any(node => node.HasExited),
                string.Join("\n\n", started.Select(node => node.Printed))
            );
        }
    }
}
