using System.Diagnostics;
using System.Globalization;
using System.Net.Http.Json;
using System.Runtime.InteropServices;
using System.Text.Json;
using Tiller.Cluster.Members;
using Tiller.Dashboard;
using Tiller.Host.Tests.Cli;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Xunit.Abstractions;

namespace Tiller.Host.Tests.Cluster;

/// <summary>These run in real time, so they need the processor to themselves.</summary>
[CollectionDefinition(nameof(SeveralProcesses), DisableParallelization = true)]
public sealed class SeveralProcesses;

[Collection(nameof(SeveralProcesses))]
public sealed class NetworkFaultTests(ITestOutputHelper log) : IDisposable
{
    private const int ViewPort = 8471,
        SignalContinue = 18,
        SignalStop = 19;
    private const double Moving = 2,
        AtRest = 0.05,
        Patience = 60;

    private const string Scenario = """
        {
          "format": 1, "name": "Parked cars", "vehicle": "ioniq5", "speedLimit": 4, "timeLimit": 180,
          "expect": {"outcome": "finish", "clearance": 0.3},
          "route": {"left": 5.25, "right": 2.5, "points": [[0, 0], [50, 0], [100, 0], [130, 0]]},
          "obstacles": [
            {"shape": "box", "x": 25, "y": -0.9, "yaw": 0, "length": 4.5, "width": 1.8, "height": 1.5},
            {"shape": "box", "x": 55, "y": -0.9, "yaw": 0, "length": 4.5, "width": 1.8, "height": 1.5},
            {"shape": "box", "x": 80, "y": -0.9, "yaw": 0, "length": 4.5, "width": 1.8, "height": 1.5},
            {"shape": "box", "x": 105, "y": -0.9, "yaw": 0, "length": 4.5, "width": 1.8, "height": 1.5}
          ]
        }
        """;

    private readonly TempFolder folder = new();
    private readonly CarNetwork network = new();
    private readonly Stopwatch driving = new();
    private WatchedProcess drive;
    private HttpClient http;

    private double Now => driving.Elapsed.TotalSeconds;

    [NamespaceFact]
    public async Task FourNodesFinishADriveThroughPartitionsLossAndFreezes()
    {
        await StartDrive();
        await PlannerIsCutOff();
        var (cutAt, backAt) = await CommanderIsCutOff();
        await PacketsAreLost();
        await PlannerIsFrozen();
        var (frozenAt, drivingAt) = await BothControlNodesAreFrozen();
        while (!drive.HasExited)
        {
            Assert.True(Now < 4 * Patience, "The drive did not end.");
            await Task.Delay(100);
        }

        var summary = JsonSerializer.Deserialize<JsonElement>(File.ReadAllText(folder.At("summary.json")));
        Assert.True(summary.GetProperty("passed").GetBoolean(), summary.GetProperty("reason").GetString());
        Assert.Equal(0, summary.GetProperty("collisions").GetInt32());
        AssertOneCommanderAtATime(summary);

        // A frozen node reports no speed, so only the trace can show that the gate stopped the car.
        var trace = File.ReadLines(folder.At("trace.csv"))
            .Skip(1)
            .Select(row =>
                Array.ConvertAll(row.Split(',')[..5], cell => double.Parse(cell, CultureInfo.InvariantCulture))
            )
            .ToList();
        log.WriteLine(
            $"Speeds each half second: {string.Join(' ', trace.Where((_, i) => i % 25 == 0).Select(row => $"{row[0]:0.0}:{row[4]:0.0}"))}"
        );
        Assert.DoesNotContain(trace, row => row[0] > cutAt && row[0] < backAt && row[4] < AtRest);
        Assert.Contains(trace, row => row[0] > frozenAt && row[0] < drivingAt && row[4] < AtRest);
    }

    public void Dispose()
    {
        log.WriteLine(drive?.Printed ?? "");
        http?.Dispose();
        drive?.Dispose();
        network.Dispose();
        folder.Dispose();
    }

    private static NodeStatus Active(StackStatus status, string role) =>
        status.Nodes.SingleOrDefault(node => node.Active.Contains(role));

    private static NodeStatus Named(StackStatus status, NodeStatus node) =>
        status.Nodes.Single(other => other.Name == node.Name);

    /// <summary>Each commander took over from the one before it, so no second line of command ever began.</summary>
    private static void AssertOneCommanderAtATime(JsonElement summary)
    {
        var handovers = summary
            .GetProperty("events")
            .EnumerateArray()
            .Select(happened => happened.GetProperty("text").GetString().Split(' ', ':'))
            .Where(words => words is ["gateway", "takes", "control", ..])
            .Select(words => (To: words[4], From: words[8]))
            .ToList();
        Assert.True(handovers.Count >= 1);
        Assert.Equal(
            handovers.SkipLast(1).Select(handover => handover.To),
            handovers.Skip(1).Select(handover => handover.From)
        );
    }

    [DllImport("libc")]
    private static extern int kill(int pid, int signal);

    private static void Signal(NodeStatus node, int signal) =>
        Assert.True(node.Pid > 1 && kill(node.Pid, signal) == 0, $"{node.Name} is gone");

    private async Task StartDrive()
    {
        Assert.Equal(0, (await Tool.Run("certs", "--out", folder.Root)).ExitCode);
        var config = folder.Write(
            "car.conf",
            $$"""
            {{network.Hocon}}
            tiller.cluster { certificate = "{{folder.At("{name}.pfx")}}", authority = "{{folder.At(
                Certificates.AuthorityFile
            )}}" }
            tiller.view.port = {{ViewPort}}
            # How long these faults last depends on the machine.
            tiller.engagement.resume-within = 600
            """
        );
        drive = new([
            .. network.AtSwitch,
            Tool.Executable,
            "drive",
            folder.Write("scenario.json", Scenario),
            "--cluster",
            "--config",
            config,
            "--out",
            folder.Root,
            "--json",
        ]);
        http = network.Client(ViewPort);

        // The drive begins to answer as its clock starts.
        while (!driving.IsRunning)
        {
            Assert.False(drive.HasExited, "The drive did not start.");
            try
            {
                await http.GetStringAsync(OperatorServer.StatusRoute);
                driving.Start();
            }
            catch (HttpRequestException)
            {
                await Task.Delay(50);
            }
        }
    }

    private async Task PlannerIsCutOff()
    {
        var planner = Active(await AllIsWell(), Roles.Planning);
        network.CutOff(planner.Name);
        Note($"{planner.Name} is cut off");
        await TakenOverFrom(planner, Roles.Planning);
        await OutlastMembership();
        network.Heal();
        Note("healed");
        await BackAsStandby(planner);
    }

    private async Task<(double CutAt, double BackAt)> CommanderIsCutOff()
    {
        var commander = Active(await AllIsWell(), Roles.Control);
        var cutAt = Now;
        network.CutOff(commander.Name);
        Note($"{commander.Name} is cut off");
        await TakenOverFrom(commander, Roles.Control);
        await OutlastMembership();
        network.Heal();
        Note("healed");
        await BackAsStandby(commander);
        return (cutAt, Now);
    }

    private async Task PacketsAreLost()
    {
        network.Lose(percent: 5);
        Note("5 % of packets are lost");
        var end = Now + 6;
        await Until("the car still drives", status => Now > end && status.Speed > Moving);
        Assert.True(network.FewestLost() > 0);
        network.Heal();
    }

    private async Task PlannerIsFrozen()
    {
        var planner = Active(await AllIsWell(), Roles.Planning);
        Signal(planner, SignalStop);
        Note($"{planner.Name} is frozen");
        await TakenOverFrom(planner, Roles.Planning);
        Signal(planner, SignalContinue);
        await BackAsStandby(planner);
    }

    private async Task<(double FrozenAt, double DrivingAt)> BothControlNodesAreFrozen()
    {
        var nodes = Array.FindAll((await AllIsWell()).Nodes, node => node.Roles.Contains(Roles.Control));
        var frozenAt = Now;
        Array.ForEach(nodes, node => Signal(node, SignalStop));
        Note("both control nodes are frozen");
        await Until("the gate brakes", status => status.Reason == "no command from control");
        await Until("control is missed", status => Active(status, Roles.Control) is null);
        Array.ForEach(nodes, node => Signal(node, SignalContinue));
        await Until("the car has stopped", status => status.Speed < Moving);
        await AllIsWell();
        return (frozenAt, Now);
    }

    private async Task TakenOverFrom(NodeStatus node, string role)
    {
        await Until($"{role} is active on another node", status =>
            Active(status, role) is { } active && active.Name != node.Name
        );
        await Until($"{node.Name} is down", status => !status.Nodes.Any(other => other.Name == node.Name && other.Up));
    }

    private async Task BackAsStandby(NodeStatus node)
    {
        var status = await Until($"{node.Name} works again", status =>
            status.Nodes.Any(other => other.Name == node.Name && other.Working)
        );
        Assert.Equal(node.Pid, Named(status, node).Pid);
    }

    /// <summary>
    /// A node is shown down after one second, and removed within three. From then on it has to join afresh.
    /// </summary>
    private Task<StackStatus> OutlastMembership()
    {
        var end = Now + 2.5;
        return Until("the partition has outlasted membership", _ => Now > end);
    }

    private Task<StackStatus> AllIsWell() =>
        Until("all four work and the car drives", status =>
            status.Nodes.Count(node => node.Working) == 4
            && status.Speed > Moving
            && status.Reason is null
            && Active(status, Roles.Planning) is not null
        );

    private async Task<StackStatus> Until(string what, Func<StackStatus, bool> holds)
    {
        for (var deadline = Now + Patience; ; await Task.Delay(40))
        {
            var status = await http.GetFromJsonAsync<StackStatus>(OperatorServer.StatusRoute, OperatorServer.Json);
            Assert.Distinct(status.Nodes.SelectMany(node => node.Active));
            if (holds(status))
            {
                Note($"{what} ({status.Speed:0.0} m/s, {status.Reason})");
                return status;
            }

            if (Now > deadline || status.Finished)
            {
                Assert.Fail($"Waited in vain until {what}: {JsonSerializer.Serialize(status, OperatorServer.Json)}");
            }
        }
    }

    private void Note(string text) => log.WriteLine($"{Now, 6:0.00} s  {text}");
}
