using Tiller.Configuration;
using Tiller.Core.Events;
using Tiller.Core.Timing;
using Tiller.Host.Settings;
using Tiller.Protocols;
using Tiller.Runtime;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Links;

namespace Tiller.Host.Linking;

/// <summary>An open link to MORAI or a vehicle, with the source actors that read its ports.</summary>
internal sealed class LinkSession : IDisposable
{
    /// <summary>
    /// MORAI reports the quality of a stand-alone fix, but its only error is rounding, so the sigma is set here.
    /// </summary>
    private const string MoraiDefaults = """
        tiller.lidar.instant-turns = on
        tiller.localisation.gps-sigma = 0.08
        tiller.localisation.gps-time = off
        """;

    /// <summary>Two seconds are too few for someone to walk up to a real vehicle that has stopped.</summary>
    private const string Erp42Defaults = """
        tiller.vehicle = erp42
        tiller.localisation.start-along-route = on
        tiller.engagement.resume-within = 2
        """;

    private const string Erp42RacingDefaults = $"""
        {Erp42Defaults}
        tiller.vehicle = erp42-racing
        tiller.erp42.full-brake = 100
        """;

    private readonly PortReaders readers;
    private BackgroundQueue<DriveEvent>? eventQueue;

    /// <param name="setup">From <see cref="SetupFor"/>.</param>
    /// <param name="stack">Gives the configuration and the log.</param>
    /// <param name="clock">Stamps the data.</param>
    public LinkSession(LinkSetup setup, StackSetup stack, IClock clock)
    {
        Events = new(clock);
        readers = new(stack.Settings.Config, stack.Logs);
        try
        {
            Link = VehicleLink.Open(setup, Events);
        }
        catch
        {
            readers.Dispose();
            throw;
        }

        OpenedAt = clock.Now;
        readers.Read(Link.Ports);
    }

    public VehicleLink Link { get; }

    /// <summary>Since when the ports have been counting what arrives.</summary>
    public double OpenedAt { get; }

    public EventJournal Events { get; }

    /// <summary>Adds what a link implies, beneath all that the user says.</summary>
    public static TillerSettings WithLinkDefaults(TillerSettings settings)
    {
        var defaults = settings switch
        {
            { Link: LinkKind.Morai } => MoraiDefaults,
            { Erp42.Model: Erp42Model.Racing } => Erp42RacingDefaults,
            _ => Erp42Defaults,
        };
        var implied = ConfigSource.FromText("the link's defaults", defaults);
        return SettingsLoader.Load([implied with { IsImplied = true }, .. settings.Config.Layers]);
    }

    public static LinkSetup SetupFor(TillerSettings settings, StackSetup stack) =>
        new(settings.Link, settings.Morai, settings.Erp42, stack.Vehicle)
        {
            ReadsSignals = stack.Course.Signals.Count > 0,
            NeedsCollisionPort = settings.Config.UserSets("tiller.morai.collision-port"),
            MapToLocal = settings.Frame.Origin - stack.Frame.Origin,
            ObjectRange = settings.Perception.Range,
        };

    /// <summary>
    /// From now on the stack gets the sensors' data and the link's events. A vehicle that needs it is held first.
    /// </summary>
    public void Connect(IRunningStack stack, bool engaged)
    {
        // The gate's thread adds some of these events, and must not wait for whoever shows them.
        eventQueue = new("link events", happened => stack.Events.Add(happened.Kind, happened.Text));
        Events.Subscribe(eventQueue.Add);
        if (Link.NeedsEngage && !engaged)
        {
            stack.Execute(new(OperatorCommandKind.Stop) { AtStart = true });
            stack.Events.Add("link", "the car is held until tiller engage");
        }

        Link.RequestHold = cause => stack.Execute(new(OperatorCommandKind.Stop) { HoldReason = cause });
        Link.RequestEngageAfterReset = () => stack.Execute(new(OperatorCommandKind.Resume) { AfterReset = true });
        Link.Deliver = stack.Offer;
    }

    public void Dispose()
    {
        // The brake goes first, and waits for nothing.
        Link.Park();
        readers.Dispose();
        Link.Dispose();
        eventQueue?.Dispose();
    }
}
