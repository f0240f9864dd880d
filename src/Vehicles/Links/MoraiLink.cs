using System.Net;
using System.Net.Sockets;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Protocols.Morai;

namespace Tiller.Vehicles.Links;

/// <summary>
/// MORAI SIM: Drive over UDP. It never uses the status's position, and says so when it reads a channel that a
/// competition forbids.
/// </summary>
internal sealed class MoraiLink : VehicleLink
{
    private const double KmhPerMetrePerSecond = 3.6;

    /// <summary>The length of the command that also holds a rear steering angle, in bytes.</summary>
    private const int RearSteerCommandLength = 59;

    /// <summary>After this many seconds without the IMU, the attitude in the status is used in its place.</summary>
    private const double MaxImuSilence = 0.5;

    /// <summary>
    /// Seconds between the object lists that are used. They come at 50 Hz, more often than planning needs.
    /// </summary>
    private const double MinObjectListInterval = 0.07;

    /// <summary>A slower object is classified as static, in m/s.</summary>
    private const double MinObjectSpeed = 0.3;

    private readonly MoraiSettings settings;
    private readonly IPEndPoint simulator;
    private readonly Socket socket;
    private readonly SteeringGainEstimator steering = new();
    private readonly MoraiCommander commander;
    private readonly MoraiWorld world = new();
    private readonly HashSet<int> collidedIds = [];
    private double sentSteer;
    private double imuHeardAt;
    private Obstacle[] listedObstacles = [];
    private double objectsAt;
    private bool wasPaused;
    private bool wasRecovering;
    private bool steeringWasReversed;

    public MoraiLink(LinkSetup setup, EventJournal journal)
        : base(setup, journal)
    {
        settings = setup.Morai;
        simulator = new(settings.Address!, settings.CommandPort);
        socket = new(simulator.AddressFamily, SocketType.Dgram, ProtocolType.Udp) { Blocking = false };
        commander = new(settings.TakeOver, SendDatagram);
    }

    public override bool NeedsEngage => false;

    public override string SteeringSignKey => "tiller.morai.steer-positive";

    public MoraiStatus? Status { get; private set; }

    protected override void OpenPorts()
    {
        void Port(string name, string key, int port, Func<Datagram, string?> read) =>
            AddPort(name, $"tiller.morai.{key}-port", settings.ListenOn(port), read);

        Port("status", "status", settings.StatusPort, ReadStatus);
        var readGps = GpsReader();
        Port("GPS", "gps", settings.GpsPort, text =>
        {
            world.AddGps(text);
            return readGps(text);
        });
        Port("IMU", "imu", settings.ImuPort, ReadImu);
        if (settings.ObjectInfo)
        {
            Port("object list", "object", settings.ObjectPort, ReadObjects);
            WarnOfForbidden("Object Info", "Tiller reads it because tiller.morai.object-info is on");
        }
        else if (Setup.ReadsLidar)
        {
            AddLidarPort("tiller.morai.lidar-port", settings.ListenOn(settings.LidarPort));
        }

        if (Setup.ReadsSignals)
        {
            Port("traffic light", "light", settings.LightPort, ReadLight);
            WarnOfForbidden("the traffic light channel", "Tiller reads it because the course has signals");
        }

        try
        {
            if (settings.CollisionPort > 0)
            {
                Port("collision data", "collision", settings.CollisionPort, ReadCollisions);
            }
        }
        catch (BadInputException taken) when (!Setup.NeedsCollisionPort)
        {
            // Driving does not depend on it.
            Journal.Add("link", taken.Message);
        }
    }

    protected override void Transmit(Command command)
    {
        // Control releases the pedals while it takes the car for driven by a person, as it does after a reset.
        var now = Journal.Now;
        if (world.IsRecovering(now))
        {
            command = command.WithFullBrake();
        }

        sentSteer = Math.Clamp(command.Steer / steering.Gain, -settings.MaxSteer, settings.MaxSteer);
        var datagram = new MoraiCommand(
            MoraiCommand.Auto,
            MoraiCommand.GearByte(command.Gear),
            MoraiCommand.Pedals,
            0,
            0,
            (float)command.Throttle,
            (float)command.Brake,
            (float)(sentSteer / settings.SteerScale),
            settings.CommandBytes == RearSteerCommandLength ? 0 : null
        );
        commander.Submit(datagram, now);
    }

    protected override void Close() => socket.Dispose();

    protected override bool WithholdsScans(double now) => world.IsMisplaced(now);

    private void SendDatagram(MoraiCommand command)
    {
        try
        {
            socket.SendTo(command.Encode(), simulator);
        }
        catch (SocketException error)
        {
            Journal.AddOnce("link", $"cannot send to {simulator}: {error.Message}");
        }
    }

    private void WarnOfForbidden(string channel, string remark) =>
        Journal.Add("link", $"the rules of the 2026 competition forbid {channel}. {remark}");

    private string? ReadStatus(Datagram datagram)
    {
        if (MoraiStatus.Decode(datagram.Bytes) is not { } status)
        {
            return null;
        }

        var now = datagram.ArrivalTime;
        var isAuto = status.Mode == MoraiCommand.Auto;
        WatchMode(isAuto, now);
        var hasPosition = status.Position != default;
        if (hasPosition && Status is null)
        {
            WarnOfForbidden("Ego Vehicle Status", "Competition Vehicle Status has all that Tiller needs");
        }

        Status = status;
        var state = world.Add(status, now);
        var isPaused = state == SimulatorState.Paused;
        var isRecovering = world.IsRecovering(now);
        WatchWorld(isPaused, isRecovering);

        // After a reset the car may be anywhere, as after a person has driven it, so planning looks for it afresh.
        var isManual = commander.IsTakenOver || isRecovering;
        var sequence = NextSequence();
        var steer = double.DegreesToRadians(status.SteerDegrees);
        var gear = MoraiCommand.GearOf(status.Gear);
        Report(new(now, sequence, status.Speed, steer, gear, isManual) { Simulator = state });
        WatchSteering(followsCommands: isAuto && !isPaused, steer);
        if (now - imuHeardAt > MaxImuSilence && ImuSampleOf(status, now, sequence) is { } sample)
        {
            Deliver?.Invoke(sample);
        }

        var form = hasPosition ? "with a position" : "competition form";
        var mode = isAuto ? "auto" : "keyboard";
        return $"{status.Length} bytes, {form}, {mode} mode";
    }

    private static ImuSample? ImuSampleOf(MoraiStatus status, double now, long sequence)
    {
        if (status.AngularVelocity is not { } angularVelocity)
        {
            return null;
        }

        static double Radians(float degrees) => Angle.Wrap(double.DegreesToRadians(degrees));
        var attitude = status.AttitudeDegrees;
        var yawRate = double.DegreesToRadians(angularVelocity.Z);
        return new(now, sequence, Radians(attitude.X), Radians(attitude.Y), Radians(attitude.Z), yawRate);
    }

    private void WatchMode(bool isAuto, double now)
    {
        var wasTakenOver = commander.IsTakenOver;
        commander.OnStatus(isAuto, now);
        if (commander.IsTakenOver != wasTakenOver)
        {
            var news = wasTakenOver
                ? "the simulator is back in auto mode"
                : "a person has taken over; Tiller drives on once the simulator is back in auto mode";
            Journal.Add("link", news);
        }
    }

    private void WatchWorld(bool isPaused, bool isRecovering)
    {
        if (isPaused != wasPaused)
        {
            Journal.Add("link", isPaused ? "the simulator is paused" : "the simulator runs again");
        }

        if (isRecovering && !wasRecovering)
        {
            Journal.Add("link", "the simulator has put the car somewhere else");
        }
        else if (wasRecovering && !isRecovering && settings.ResumeAfterReset)
        {
            RequestEngageAfterReset?.Invoke();
        }

        wasPaused = isPaused;
        wasRecovering = isRecovering;
    }

    private void WatchSteering(bool followsCommands, double steer)
    {
        steering.Observe(followsCommands ? sentSteer : 0, steer);
        if (steering.IsReversed && !steeringWasReversed)
        {
            Halt(new StopReason(StopCause.SteeringReversed, SteeringSignKey));
        }

        steeringWasReversed = steering.IsReversed;
    }

    private string? ReadImu(Datagram datagram)
    {
        if (MoraiImu.Decode(datagram.Bytes, datagram.ArrivalTime, NextSequence()) is not { } sample)
        {
            return null;
        }

        imuHeardAt = datagram.ArrivalTime;
        Deliver?.Invoke(sample);
        return $"{datagram.Bytes.Length} bytes{(sample.TrueYaw is null ? ", NO HEADING" : "")}";
    }

    private string? ReadLight(Datagram datagram)
    {
        if (MoraiScene.DecodeLight(datagram.Bytes) is not var (id, colour))
        {
            return null;
        }

        Deliver?.Invoke(new SignalSample(datagram.ArrivalTime, NextSequence(), SignalSample.Nearest, colour));
        return $"{id} is {colour.ToString().ToLowerInvariant()}";
    }

    private string? ReadCollisions(Datagram datagram)
    {
        if (MoraiScene.DecodeCollisions(datagram.Bytes) is not { } ids)
        {
            return null;
        }

        foreach (var id in ids)
        {
            if (collidedIds.Add(id))
            {
                Collisions++;
                Journal.Add("collision", $"the simulator reports a collision with object {id}");
            }
        }

        return "181 bytes";
    }

    private string? ReadObjects(Datagram datagram)
    {
        if (MoraiScene.DecodeObjects(datagram.Bytes) is not { } objects)
        {
            return null;
        }

        var now = datagram.ArrivalTime;
        if (now - objectsAt >= MinObjectListInterval)
        {
            objectsAt = now;
            Obstacle[] obstacles = [.. objects.Select(each => AsObstacle(each, now))];
            listedObstacles = obstacles;
            var map = new ObstacleMap(now, NextSequence(), obstacles) { ArrivalTime = now, Range = Setup.ObjectRange };
            Deliver?.Invoke(new ObjectList(map));
        }

        return $"{datagram.Bytes.Length} bytes, {objects.Count} objects";
    }

    /// <summary>
    /// Whether the velocity is in the map's frame or the object's is not documented, so only its size is used.
    /// </summary>
    private Obstacle AsObstacle(MoraiObject found, double now)
    {
        var centre = new Vec2(found.Position.X, found.Position.Y) + Setup.MapToLocal;
        var box = new OrientedBox(centre, double.DegreesToRadians(found.HeadingDegrees), found.Size.X, found.Size.Y);
        var speed = double.Hypot(found.VelocityKmh.X, found.VelocityKmh.Y) / KmhPerMetrePerSecond;
        return new(found.Id, box.Corners(), box, 0, found.Size.Z)
        {
            Velocity = speed > MinObjectSpeed ? Vec2.Toward(box.Yaw) * speed : default,
            FirstSeen = Array.Find(listedObstacles, listed => listed.Id == found.Id)?.FirstSeen ?? now,
            LastSeen = now,
        };
    }
}
