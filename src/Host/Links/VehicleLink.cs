using System.Runtime.InteropServices;
using Tiller.Configuration;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;
using Tiller.Host.Settings;
using Tiller.Protocols;

namespace Tiller.Host.Links;

/// <summary>
/// The wires to an outside simulator or a real vehicle. Either keeps the last command for ever, so once one has
/// been sent, the brake is sent last on every way out that the process is told of. It is not told of a SIGKILL.
/// </summary>
internal abstract class VehicleLink : IDisposable
{
    /// <summary>
    /// MORAI states a stand-alone fix, but only rounds it. Noise that is added to that shows as scatter.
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

    private readonly List<InputPort> feeds = [];
    private readonly Lock guard = new();
    private readonly List<PosixSignalRegistration> signals = [];
    private BackgroundQueue<DriveEvent>? news;
    private Command? last;
    private bool parked, waitsForDevices;

    protected VehicleLink(StackSetup setup, EventJournal journal)
    {
        (Setup, Journal) = (setup, journal);
        AppDomain.CurrentDomain.UnhandledException += OnExit;
        AppDomain.CurrentDomain.ProcessExit += OnExit;
        signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => Park()));
        signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGQUIT, _ => Park()));
        if (!OperatingSystem.IsWindows())
        {
            signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGTSTP, RefuseToSuspend));
        }
    }

    /// <summary>Takes the sensors' data, on the feeds' threads.</summary>
    public Action<IInput>? Deliver { get; set; }

    /// <summary>Is told to stop when the link finds that the car must not drive on without a person's word.</summary>
    private Action<OperatorCommand>? Obey { get; set; }

    public IReadOnlyList<InputPort> Ports => feeds;

    /// <summary>What the vehicle last said of itself.</summary>
    public WheelSample? Wheels { get; private set; }

    /// <summary>As many as the simulator has reported.</summary>
    public int Collisions { get; protected set; }

    /// <summary>A real vehicle moves off only when a person says so.</summary>
    public abstract bool NeedsEngage { get; }

    /// <summary>The key to change if the wheels turn the wrong way.</summary>
    public abstract string SteeringSignKey { get; }

    protected StackSetup Setup { get; }

    protected EventJournal Journal { get; }

    /// <param name="setup">Says which link, and where.</param>
    /// <param name="journal">Takes the link's events.</param>
    /// <param name="withLidar">False where the perception nodes listen to the LiDAR themselves.</param>
    /// <param name="waitsForDevices">
    /// True for a service, which may start before its adapters and its network are up.
    /// </param>
    public static VehicleLink Open(
        StackSetup setup, EventJournal journal, bool withLidar = true, bool waitsForDevices = false)
    {
        VehicleLink link = setup.Settings.Link == LinkKind.Morai ? new MoraiLink(setup, journal) : new Erp42Link(setup, journal);
        try
        {
            link.waitsForDevices = waitsForDevices;
            link.Listen(withLidar);
            return link;
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    /// <summary>What a link implies, beneath all that the user says.</summary>
    public static TillerSettings WithItsDefaults(TillerSettings settings) => SettingsLoader.Load(
    [
        ConfigSource.FromText("the link's defaults", settings.Link == LinkKind.Morai ? MoraiDefaults : Erp42Defaults)
            with { IsImplied = true },
        .. settings.Config.Layers,
    ]);

    /// <summary>From now on the stack gets the sensors' data and the link's events. A vehicle that needs it is held first.</summary>
    public void Connect(IRunningStack stack, bool engaged)
    {
        // The gate's thread adds some of these events, and must not wait for whoever shows them.
        news = new("link events", happened => stack.Events.Add(happened.Kind, happened.Text));
        Journal.Added += news.Add;
        Array.ForEach(Journal.Snapshot(), happened => stack.Events.Add(happened.Kind, happened.Text));
        if (NeedsEngage && !engaged)
        {
            stack.Execute(new(OperatorCommandKind.Stop) { AtStart = true });
            stack.Events.Add("link", "the car is held until tiller engage");
        }

        (Deliver, Obey) = (stack.Offer, stack.Execute);
    }

    /// <summary>Has no effect after <see cref="Park"/>.</summary>
    public void Send(Command command)
    {
        lock (guard)
        {
            if (!parked)
            {
                Transmit((last = command).Value);
            }
        }
    }

    /// <summary>Ends all commanding with the brake on, several times over, since any one datagram may be lost.</summary>
    public void Park()
    {
        lock (guard)
        {
            for (var i = 0; i < 8 && !parked && last is { } command; i++)
            {
                Transmit(command with { Throttle = 0, Brake = 1 });
                Thread.Sleep(20);
            }

            parked = true;
        }
    }

    public void Dispose()
    {
        Park();
        AppDomain.CurrentDomain.UnhandledException -= OnExit;
        AppDomain.CurrentDomain.ProcessExit -= OnExit;
        signals.ForEach(signal => signal.Dispose());
        feeds.ForEach(feed => feed.Dispose());
        news?.Dispose();
        Close();
    }

    protected abstract void Listen(bool withLidar);

    protected abstract void Transmit(Command command);

    protected virtual void Close()
    {
    }

    protected InputPort Add(string name, string key, string address, Func<Datagram, string?> read)
    {
        feeds.Add(new(name, key, address, Journal, read, waitsForDevices));
        return feeds[^1];
    }

    protected void Report(WheelSample wheels)
    {
        Wheels = wheels;
        Deliver?.Invoke(wheels);
    }

    /// <summary>Holds the car until a person engages, and only then says so.</summary>
    protected void Halt(string cause)
    {
        Obey?.Invoke(new(OperatorCommandKind.Stop) { Cause = cause });
        Journal.AddOnce("link", cause);
    }

    /// <summary>The stages do the decoding. Here packets are only told from what has no business on their port.</summary>
    protected string? ReadLidar(Datagram packet)
    {
        var form = packet.Bytes switch
        {
            [0xFF, 0xEE, ..] and { Length: VelodynePacket.Length } => $"Velodyne, {VelodyneModel.All.FirstOrDefault(model => model.Product == packet.Bytes[^1])?.Model.ToString() ?? "model unknown"}",
            [(byte)'T', (byte)'L', (byte)'P', (byte)'S', ..] => "planar",
            _ => null,
        };
        if (form is not null)
        {
            Deliver?.Invoke(new LidarPackets([packet]));
        }

        return form;
    }

    protected Func<Datagram, string?> GpsReader()
    {
        var framer = new NmeaFramer();
        return text =>
        {
            var form = (string?)null;
            foreach (var value in text.Bytes)
            {
                if (framer.Push(value) is { IsEmpty: false } body)
                {
                    form = NmeaSentence.Parse(body) is { Kind: not NmeaKind.Gst } sentence ? sentence.Position is null ? "NMEA, NO FIX" : "NMEA, with a fix" : form ?? "";
                }
            }

            Deliver?.Invoke(new GpsBytes(text));
            return form ?? (framer.InSentence || text.Bytes.Length <= 2 ? "" : null);
        };
    }

    /// <summary>A suspended process would leave its last command standing, so Ctrl-Z stops the car instead.</summary>
    private void RefuseToSuspend(PosixSignalContext signal)
    {
        signal.Cancel = true;
        Halt("Ctrl-Z was pressed");
        if (last is { } command)
        {
            Send(command with { Throttle = 0, Brake = 1 });
        }
    }

    private void OnExit(object? sender, EventArgs _) => Park();
}
