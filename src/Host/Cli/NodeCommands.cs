using System.CommandLine;
using System.Text.Json;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Timing;
using Tiller.Host.Cluster;
using Tiller.Host.Launching;
using Tiller.Host.Links;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;
using Tiller.Host.Settings;
using Tiller.Protocols.Ports;

namespace Tiller.Host.Cli;

/// <summary>The commands that set up and run a cluster of PCs.</summary>
internal static class NodeCommands
{
    public static IEnumerable<Command> Create()
    {
        var node = new Command("node", "Run this PC's part of a cluster, and restart it whenever it dies.") { CommonOptions.View };
        CommonOptions.AddTo(node);
        node.SetAction(RunNode);
        return [node, Certs()];
    }

    private static async Task<int> RunNode(ParseResult parsed, CancellationToken interrupt)
    {
        var settings = VehicleLink.WithItsDefaults(CommonOptions.Settings(parsed));
        using var log = new BackgroundQueue<string>("console", parsed.InvocationConfiguration.Error.WriteLine);
        var course = settings.Node.Course ?? throw new BadInputException("A node needs a course. Set tiller.node.course to a route or scenario file.");
        var ((setup, header), journal) = (CourseSource.Load(course, null, settings, CommonOptions.Warn(parsed)), new EventJournal(MonotonicClock.SinceBoot));
        setup = setup with { Telemetry = CommonOptions.Telemetry(parsed), Shown = CommonOptions.Showing(parsed, header) };
        using var link = settings.Node.Has(Role.Control)
            ? VehicleLink.Open(setup, journal, withLidar: false, waitsForDevices: true)
            : null;

        // In the launcher, so that the standby goes on hearing the LiDAR while this PC's node is restarted.
        using var relay = new UdpRelay([.. settings.Node.RelayTo.Select(SensorAddress.EndPointOf)]);
        using var relayed = settings.Node.RelayFrom is not { } from ? null : new InputPort("LiDAR", "tiller.node.relay-from", from, journal, packet =>
        {
            relay.Send(packet.Bytes);
            setup.Telemetry?.Publish(packet.ArrivalTime, new Core.Messages.LidarPackets([packet]));
            return "";
        }, waits: true);
        await using var launcher = new Watchdog(setup, link is null ? null : link.Send);
        launcher.Events.Added += happened => log.Add($"{DateTime.Now:HH:mm:ss.fff} {happened.Kind}: {happened.Text}");
        link?.Connect(launcher, engaged: false);
        if (link is null)
        {
            journal.Added += happened => launcher.Events.Add(happened.Kind, happened.Text);
            Array.ForEach(journal.Snapshot(), happened => launcher.Events.Add(happened.Kind, happened.Text));
        }

        if (!await AddressesAreUp(settings, launcher.Events, interrupt))
        {
            link?.Park();
            return ExitCode.Success;
        }

        await using var cockpit = await OperatorServices.Open(
            setup, launcher.Status, launcher.Events, order => launcher.Execute(order.AllowedOutsideSimulator(settings)),
            log.Add, mayLackPort: false);
        launcher.Events.Add("cluster", $"{settings.Node.Name} is starting on {settings.Node.Host}:{settings.Node.Port}");
        await Task.Delay(Timeout.Infinite, interrupt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        link?.Park();
        return ExitCode.Success;
    }

    /// <summary>Waits for the dashboard's addresses: at boot the network may not be up yet.</summary>
    /// <returns>False if interrupted first.</returns>
    private static async Task<bool> AddressesAreUp(TillerSettings settings, EventJournal events, CancellationToken interrupt)
    {
        while (!interrupt.IsCancellationRequested && !Access.Addresses(settings).All(Access.IsUp))
        {
            events.AddOnce("cluster", $"waiting for the address {settings.View.Host} (set by tiller.view.host)");
            await Task.Delay(TimeSpan.FromSeconds(1), interrupt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return !interrupt.IsCancellationRequested;
    }

    private static Command Certs()
    {
        var names = new Argument<string[]>("NODE") { Description = "The nodes' names.", DefaultValueFactory = _ => ["control", "perception", "planning", "standby"] };
        var folder = new Option<string>("--out") { Description = "Where the files go. An authority that is there already is kept.", DefaultValueFactory = _ => "certs", HelpName = "DIR" };
        var command = new Command("certs", "Make the certificates with which nodes prove themselves to each other.") { names, folder, CommonOptions.Json };
        command.SetAction(parsed =>
        {
            if (parsed.GetRequiredValue(names).FirstOrDefault(name => !SettingsLoader.IsNodeName(name)) is { } bad)
            {
                throw new BadInputException($"\"{bad}\" cannot name a node. Use letters, digits and hyphens, and not \"authority\".");
            }

            try
            {
                var files = Certificates.Make(parsed.GetRequiredValue(folder), parsed.GetRequiredValue(names));
                parsed.InvocationConfiguration.Output.WriteLine(parsed.GetValue(CommonOptions.Json)
                    ? JsonSerializer.Serialize(new { files })
                    : $"{string.Concat(files.Select(file => $"Wrote {file}{Environment.NewLine}"))}Give each PC its own .pfx and {Certificates.AuthorityFile}. Keep authority.pfx off the car.");
                return ExitCode.Success;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new BadInputException(parsed.GetRequiredValue(folder), $"cannot be written: {error.Message}");
            }
        });
        return command;
    }
}
