using System.CommandLine;
using System.Text.Json;
using Tiller.Cluster;
using Tiller.Cluster.Gateways;
using Tiller.Cluster.Members;
using Tiller.Cluster.Processes;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Timing;
using Tiller.Dashboard;
using Tiller.Host.Linking;
using Tiller.Host.Settings;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Host.Cli;

/// <summary>The commands that set up and run a cluster of PCs.</summary>
internal static class NodeCommands
{
    private static readonly Argument<string[]> NodeNames = new("NODE")
    {
        Description = "The nodes' names.",
        DefaultValueFactory = _ => [.. Stages.Table.Roles, OperatorCommand.StandbyNode],
    };
    private static readonly Option<string> CertificateFolder = new("--out")
    {
        Description = "Where the files go. An authority that is there already is kept.",
        DefaultValueFactory = _ => "certs",
        HelpName = "DIR",
    };

    public static IEnumerable<Command> Create()
    {
        var node = new Command("node", "Run this PC's part of a cluster, and restart it whenever it dies.")
        {
            CommonOptions.View,
        };
        CommonOptions.AddTo(node);
        node.SetAction(RunNode);
        return [node, Certs()];
    }

    private static async Task<int> RunNode(ParseResult parsed, CancellationToken interrupt)
    {
        var settings = LinkSession.WithLinkDefaults(CommonOptions.Settings(parsed));
        var course = settings.Node.Course
            ?? throw new BadInputException(
                "A node needs a course. Set tiller.node.course to a route or scenario file."
            );
        var (setup, header) = CourseSource.Load(course, null, settings, CommonOptions.Warn(parsed));
        using var logs = CommandLog.Open(settings, parsed.InvocationConfiguration.Error, happened =>
            $"{DateTime.Now:HH:mm:ss.fff} {happened.Kind}: {happened.Text}"
        );
        setup = setup with { Telemetry = CommonOptions.Telemetry(parsed), Logs = logs };

        var linkSetup = LinkSession.SetupFor(settings, setup) with { ReadsLidar = false, WaitsForDevices = true };
        var runsGateway = new Deployment(settings.Config).Node.RunsGateway(settings.Cluster);
        var clock = new GatewayClock(MonotonicClock.SinceBoot);
        using var session = runsGateway ? new LinkSession(linkSetup, setup, clock) : null;
        using var relay = settings.Node.RelayFrom is { } from
            ? new LidarRelay(from, settings.Node.RelayTo, setup)
            : null;
        await using var pc = new ClusterPc(setup, clock, session is null ? null : session.Link.Send);
        session?.Connect(pc.Gateway!, engaged: false);
        relay?.Events.Subscribe(happened => pc.Events.Add(happened.Kind, happened.Text));
        if (!await AddressesAreUp(settings, pc.Events, interrupt))
        {
            session?.Link.Park();
            return ExitCode.Success;
        }

        var view = new StackView(pc.Status, pc.Events, command =>
            pc.Execute(command.AllowedOutsideSimulator(settings))
        );
        await using var server = await OperatorServer.Start(setup, view, CommonOptions.Dashboard(parsed, header));
        pc.Events.Add("cluster", $"{settings.Node.Name} is starting on {settings.Node.Host}:{settings.Node.Port}");
        await Task.Delay(Timeout.Infinite, interrupt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        session?.Link.Park();
        return ExitCode.Success;
    }

    /// <summary>Waits for the dashboard's addresses: at boot the network may not be up yet.</summary>
    /// <returns>False if interrupted first.</returns>
    private static async Task<bool> AddressesAreUp(
        TillerSettings settings,
        EventJournal events,
        CancellationToken interrupt
    )
    {
        while (!interrupt.IsCancellationRequested && !AccessControl.Addresses(settings).All(AccessControl.IsUp))
        {
            events.AddOnce("cluster", $"waiting for the address {settings.View.Host} (set by tiller.view.host)");
            await Task.Delay(TimeSpan.FromSeconds(1), interrupt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return !interrupt.IsCancellationRequested;
    }

    private static Command Certs()
    {
        var command = new Command("certs", "Make the certificates with which nodes prove themselves to each other.")
        {
            NodeNames,
            CertificateFolder,
            CommonOptions.Json,
        };
        command.SetAction(MakeCertificates);
        return command;
    }

    private static int MakeCertificates(ParseResult parsed)
    {
        var names = parsed.GetRequiredValue(NodeNames);
        if (names.FirstOrDefault(name => !SettingsLoader.IsNodeName(name)) is { } bad)
        {
            throw new BadInputException(
                $"\"{bad}\" cannot name a node. Use letters, digits and hyphens, and not \"authority\"."
            );
        }

        var folder = parsed.GetRequiredValue(CertificateFolder);
        try
        {
            var files = Certificates.Make(folder, names);
            var written = string.Concat(files.Select(file => $"Wrote {file}{Environment.NewLine}"));
            var advice = $"Give each PC its own .pfx and {Certificates.AuthorityFile}. Keep authority.pfx off the car.";
            parsed.InvocationConfiguration.Output.WriteLine(
                parsed.GetValue(CommonOptions.Json) ? JsonSerializer.Serialize(new { files }) : written + advice
            );
            return ExitCode.Success;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(folder, $"cannot be written: {error.Message}");
        }
    }
}
