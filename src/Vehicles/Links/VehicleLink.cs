using System.Runtime.InteropServices;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Protocols;
using Tiller.Protocols.Ports;

namespace Tiller.Vehicles.Links;

/// <summary>
/// The connection to an outside simulator or a real vehicle. Either keeps the last command for ever, so once one has
/// been sent, the brake is sent last on every exit that the process can handle. It cannot handle a SIGKILL.
/// </summary>
internal abstract class VehicleLink : IDisposable
{
    /// <summary>Any one datagram may be lost, so the last brake command is sent this many times.</summary>
    private const int ParkRepeats = 8;

    private readonly List<InputPort> ports = [];
    private readonly Lock sync = new();
    private readonly List<PosixSignalRegistration> signals = [];
    private Command? last;
    private bool parked;
    private long sequence;

    protected VehicleLink(LinkSetup setup, EventJournal journal)
    {
        Setup = setup;
        Journal = journal;
        AppDomain.CurrentDomain.UnhandledException += OnExit;
        AppDomain.CurrentDomain.ProcessExit += OnExit;
        signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => Park()));
        signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGQUIT, _ => Park()));
        if (!OperatingSystem.IsWindows())
        {
            signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGTSTP, RefuseToSuspend));
        }
    }

    /// <summary>Takes the sensors' data, on the ports' threads.</summary>
    public Action<IInput>? Deliver { get; set; }

    /// <summary>Is told the cause when the link finds that the car must not drive on until a person engages.</summary>
    public Action<StopReason>? RequestHold { get; set; }

    /// <summary>Is called when a simulator has reset the car, and the stack has had time to find it again.</summary>
    public Action? RequestEngageAfterReset { get; set; }

    public IReadOnlyList<InputPort> Ports => ports;

    /// <summary>What the vehicle last said of itself.</summary>
    public WheelSample? Wheels { get; private set; }

    /// <summary>As many as the simulator has reported.</summary>
    public int Collisions { get; protected set; }

    /// <summary>A real vehicle moves off only when a person engages.</summary>
    public abstract bool NeedsEngage { get; }

    /// <summary>The key to change if the wheels turn the wrong way.</summary>
    public abstract string SteeringSignKey { get; }

    protected LinkSetup Setup { get; }

    protected EventJournal Journal { get; }

    /// <summary>Opens the link's ports. The caller has them read.</summary>
    public static VehicleLink Open(LinkSetup setup, EventJournal journal)
    {
        VehicleLink link = setup.Kind == LinkKind.Morai ? new MoraiLink(setup, journal) : new Erp42Link(setup, journal);
        try
        {
            link.OpenPorts();
            return link;
        }
        catch
        {
            link.Dispose();
            throw;
        }
    }

    /// <summary>Why nothing on this port is understood, if the link knows that.</summary>
    public virtual string? Diagnose(InputPort port) => null;

    /// <summary>Has no effect after <see cref="Park"/>.</summary>
    public void Send(Command command)
    {
        lock (sync)
        {
            if (!parked)
            {
                last = command;
                Transmit(command);
            }
        }
    }

    /// <summary>Ends all commanding with the brake on.</summary>
    public void Park()
    {
        lock (sync)
        {
            if (!parked && last is { } command)
            {
                for (var i = 0; i < ParkRepeats; i++)
                {
                    Transmit(command.WithFullBrake());
                    Thread.Sleep(TimeSpan.FromSeconds(Tick.Period));
                }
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
        ports.ForEach(port => port.Dispose());
        Close();
    }

    protected abstract void OpenPorts();

    protected abstract void Transmit(Command command);

    protected virtual void Close() { }

    protected virtual bool WithholdsScans(double now) => false;

    protected InputPort AddPort(string name, string key, string address, Func<Datagram, string?> read)
    {
        ports.Add(new(name, key, address, Journal, read, Setup.WaitsForDevices));
        return ports[^1];
    }

    protected void AddLidarPort(string key, string address) =>
        AddPort("LiDAR", key, address, ReadLidar).WarnOfSmallBuffer();

    /// <summary>Numbers the link's messages, across all of its ports.</summary>
    protected long NextSequence() => Interlocked.Increment(ref sequence);

    protected void Report(WheelSample wheels)
    {
        Wheels = wheels;
        Deliver?.Invoke(wheels);
    }

    /// <summary>
    /// Holds the car until a person engages. The hold comes first, so that it never waits for the log.
    /// </summary>
    protected void Halt(StopReason cause)
    {
        RequestHold?.Invoke(cause);
        Journal.AddOnce("link", cause.ToString());
    }

    protected Func<Datagram, string?> GpsReader()
    {
        var framer = new NmeaFramer();
        return text =>
        {
            var format = SensorFormats.OfGps(text.Bytes, framer);
            Deliver?.Invoke(new GpsBytes(text));
            return format;
        };
    }

    private string? ReadLidar(Datagram packet)
    {
        var format = SensorFormats.OfLidar(packet.Bytes);
        if (format is not null && !WithholdsScans(packet.ArrivalTime))
        {
            Deliver?.Invoke(new LidarPackets([packet]));
        }

        return format;
    }

    /// <summary>A suspended process would leave its last command standing, so Ctrl-Z stops the car instead.</summary>
    private void RefuseToSuspend(PosixSignalContext signal)
    {
        signal.Cancel = true;
        Halt(StopCause.SuspendRefused);
        if (last is { } command)
        {
            Send(command.WithFullBrake());
        }
    }

    private void OnExit(object? sender, EventArgs _) => Park();
}
