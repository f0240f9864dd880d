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
/// MORAI SIM: Drive over UDP. Unless told otherwise it uses only what the competition allows, and never the status's
/// position.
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
    private readonly HashSet<int> collidedIds = [];
    private double sentSteer;
    private double imuHeardAt;
    private double objectsAt;
    private bool hasBeenInAuto;
    private bool manual;
    private bool steeringWasReversed;

    public MoraiLink(LinkSetup setup, EventJournal journal)
        : base(setup, journal)
    {
        settings = setup.Morai;
        simulator = new(settings.Address!, settings.CommandPort);
        socket = new(simulator.AddressFamily, SocketType.Dgram, ProtocolType.Udp) { Blocking = false };
    }

    public override bool NeedsEngage => false;

    public override string SteeringSignKey => "tiller.morai.steer-positive";

    public MoraiStatus? Status { get; private set; }

    protected override void OpenPorts()
    {
        void Port(string name, string key, int port, Func<Datagram, string?> read) =>
            AddPort(name, $"tiller.morai.{key}-port", settings.ListenOn(port), read);

        Port("status", "status", settings.StatusPort, ReadStatus);
        Port("GPS", "gps", settings.GpsPort, GpsReader());
        Port("IMU", "imu", settings.ImuPort, ReadImu);
        if (settings.ObjectInfo)
        {
            Port("object list", "object", settings.ObjectPort, ReadObjects);
        }
        else if (Setup.ReadsLidar)
        {
            Port("LiDAR", "lidar", settings.LidarPort, ReadLidar);
        }

        if (Setup.ReadsSignals)
        {
            Port("traffic light", "light", settings.LightPort, ReadLight);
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

    /// <summary>Every command asks for auto mode, so while a person drives none may be sent at all.</summary>
    protected override void Transmit(Command command)
    {
        if (manual)
        {
            return;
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
        try
        {
            socket.SendTo(datagram.Encode(), simulator);
        }
        catch (SocketException error)
        {
            Journal.AddOnce("link", $"cannot send to {simulator}: {error.Message}");
        }
    }

    protected override void Close() => socket.Dispose();

    private string? ReadStatus(Datagram datagram)
    {
        if (MoraiStatus.Decode(datagram.Bytes) is not { } status)
        {
            return null;
        }

        var isAuto = status.Mode == MoraiCommand.Auto;
        WatchMode(isAuto);
        Status = status;

        var now = datagram.ArrivalTime;
        var sequence = NextSequence();
        var gear = MoraiCommand.GearOf(status.Gear);
        var speedKmh = gear == Gear.Reverse ? -Math.Abs(status.SpeedKmh) : status.SpeedKmh;
        var steer = double.DegreesToRadians(status.SteerDegrees);
        Report(new(now, sequence, speedKmh / KmhPerMetrePerSecond, steer, gear, manual));
        WatchSteering(isAuto, steer);
        if (now - imuHeardAt > MaxImuSilence && ImuSampleOf(status, now, sequence) is { } sample)
        {
            Deliver?.Invoke(sample);
        }

        var form = status.Position == default ? "competition form" : "with a position";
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

    /// <summary>The simulator starts in keyboard mode. Only a return to it is a person taking over.</summary>
    private void WatchMode(bool isAuto)
    {
        var isTakenOver = hasBeenInAuto && !isAuto;
        hasBeenInAuto |= isAuto;
        if (manual == isTakenOver)
        {
            return;
        }

        manual = isTakenOver;
        var news = manual
            ? "a person has taken over; Tiller drives on once the simulator is back in auto mode"
            : "the simulator is back in auto mode";
        Journal.Add("link", news);
    }

    private void WatchSteering(bool isAuto, double steer)
    {
        steering.Observe(isAuto ? sentSteer : 0, steer);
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
            LastSeen = now,
        };
    }
}
