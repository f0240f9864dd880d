using System.Runtime.InteropServices;
using Tiller.Core.Messages;
using Tiller.Core.Wire;
using Tiller.Host.Configuration;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;
using Tiller.Sensors.Gps;

namespace Tiller.Host.Links;

/// <summary>
/// The wires to an outside simulator or a real vehicle. Either keeps the last command for ever, so once one has
/// been sent, every way out of the process sends the brake last.
/// </summary>
internal abstract class VehicleLink : IDisposable
{
    private readonly List<Feed> feeds = [];
    private readonly Lock guard = new();
    private readonly PosixSignalRegistration hangUp;
    private Command? last;
    private bool parked;

    protected VehicleLink(StackSetup setup, Journal journal)
    {
        (Setup, Journal) = (setup, journal);
        AppDomain.CurrentDomain.UnhandledException += OnExit;
        AppDomain.CurrentDomain.ProcessExit += OnExit;
        hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => Park());
    }

    /// <summary>Takes the sensors' data, on the feeds' threads.</summary>
    public Action<IInput>? Deliver { get; set; }

    /// <summary>Is told to stop when the link finds that the car must not drive on without a person's word.</summary>
    private Action<Order>? Obey { get; set; }

    public IReadOnlyList<Feed> Feeds => feeds;

    /// <summary>What the vehicle last said of itself.</summary>
    public WheelSample? Wheels { get; private set; }

    /// <summary>As many as the simulator has reported.</summary>
    public int Collisions { get; protected set; }

    /// <summary>A real vehicle moves off only when a person says so.</summary>
    public abstract bool NeedsEngage { get; }

    /// <summary>The key to change if the wheels turn the wrong way.</summary>
    public abstract string SteeringSignKey { get; }

    protected StackSetup Setup { get; }

    protected Journal Journal { get; }

    /// <param name="setup">Says which link, and where.</param>
    /// <param name="journal">Takes the link's events.</param>
    /// <param name="withLidar">False where the perception nodes listen to the LiDAR themselves.</param>
    public static VehicleLink Open(StackSetup setup, Journal journal, bool withLidar = true)
    {
        VehicleLink link = setup.Settings.Link == LinkKind.Morai ? new MoraiLink(setup, journal) : new Erp42Link(setup, journal);
        try
        {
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
        ConfigSource.FromText("the link's defaults", settings.Link == LinkKind.Morai
            ? "tiller.lidar.instant-turns = on\ntiller.localisation.gps-sigma = 0.08"
            : "tiller.localisation.start-along-route = on\ntiller.vehicle = erp42") with { IsImplied = true },
        .. settings.Layers,
    ]);

    /// <summary>From now on the stack gets the sensors' data and the link's events. A vehicle that needs it is held first.</summary>
    public void Connect(IRunningStack stack, bool engaged)
    {
        Journal.Added += happened => stack.Events.Add(happened.Kind, happened.Text);
        Array.ForEach(Journal.Snapshot(), happened => stack.Events.Add(happened.Kind, happened.Text));
        if (NeedsEngage && !engaged)
        {
            stack.Obey(new(OrderKind.Stop));
            stack.Events.Add("link", "the car is held until tiller engage");
        }

        (Deliver, Obey) = (stack.Offer, stack.Obey);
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
        hangUp.Dispose();
        feeds.ForEach(feed => feed.Dispose());
        Close();
    }

    protected abstract void Listen(bool withLidar);

    protected abstract void Transmit(Command command);

    protected virtual void Close()
    {
    }

    protected Feed Add(string name, string key, string address, Func<Datagram, string?> read)
    {
        feeds.Add(new(name, key, address, Journal, read));
        return feeds[^1];
    }

    protected void Report(WheelSample wheels)
    {
        Wheels = wheels;
        Deliver?.Invoke(wheels);
    }

    protected void Halt(string why)
    {
        Journal.AddOnce("link", why);
        Obey?.Invoke(new(OrderKind.Stop));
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

    private void OnExit(object? sender, EventArgs _) => Park();
}
