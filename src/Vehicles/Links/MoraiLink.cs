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
    private readonly MoraiSettings settings;
    private readonly IPEndPoint simulator;
    private readonly Socket socket;
    private readonly SteeringScale steering = new();
    private readonly HashSet<int> touched = [];
    private double sentSteer,
        imuHeardAt,
        objectsAt;
    private long sequence;
    private bool hasDriven,
        manual,
        complained;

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
            Add(name, $"tiller.morai.{key}-port", settings.ListenOn(port), read);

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
            settings.CommandBytes == 59 ? 0 : null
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

        // The simulator starts in keyboard mode. Only a return to it is a person taking over.
        var isAuto = status.Mode == MoraiCommand.Auto;
        if (manual != (hasDriven && !isAuto))
        {
            manual = !manual;
            Journal.Add(
                "link",
                manual
                    ? "a person has taken over; Tiller drives on once the simulator is back in auto mode"
                    : "the simulator is back in auto mode"
            );
        }

        (Status, hasDriven) = (status, hasDriven || isAuto);
        var (gear, steer) = (MoraiCommand.GearOf(status.Gear), double.DegreesToRadians(status.SteerDegrees));
        Report(
            new(
                datagram.ArrivalTime,
                ++sequence,
                (gear == Gear.Reverse ? -Math.Abs(status.SpeedKmh) : status.SpeedKmh) / 3.6,
                steer,
                gear,
                manual
            )
        );
        WatchSteering(isAuto, steer);
        if (datagram.ArrivalTime - imuHeardAt > 0.5 && status.AngularVelocity is { } turning)
        {
            double Radians(float degrees) => Angle.Wrap(double.DegreesToRadians(degrees));
            var attitude = status.AttitudeDegrees;
            Deliver?.Invoke(
                new ImuSample(
                    datagram.ArrivalTime,
                    sequence,
                    Radians(attitude.X),
                    Radians(attitude.Y),
                    Radians(attitude.Z),
                    double.DegreesToRadians(turning.Z)
                )
            );
        }

        return $"{status.Length} bytes, {(status.Position == default ? "competition form" : "with a position")}, {(isAuto ? "auto" : "keyboard")} mode";
    }

    private void WatchSteering(bool isAuto, double steer)
    {
        steering.Observe(isAuto ? sentSteer : 0, steer);
        if (steering.IsReversed && !complained)
        {
            Halt(new StopReason(StopCause.SteeringReversed, SteeringSignKey));
        }

        complained = steering.IsReversed;
    }

    private string? ReadImu(Datagram datagram)
    {
        if (MoraiImu.Decode(datagram.Bytes, datagram.ArrivalTime, ++sequence) is not { } sample)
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

        Deliver?.Invoke(new SignalSample(datagram.ArrivalTime, ++sequence, SignalSample.Nearest, colour));
        return $"{id} is {colour.ToString().ToLowerInvariant()}";
    }

    private string? ReadCollisions(Datagram datagram)
    {
        var hits = MoraiScene.DecodeCollisions(datagram.Bytes);
        foreach (var id in hits?.Where(touched.Add) ?? [])
        {
            Collisions++;
            Journal.Add("collision", $"the simulator reports a collision with object {id}");
        }

        return hits is null ? null : "181 bytes";
    }

    private string? ReadObjects(Datagram datagram)
    {
        if (MoraiScene.DecodeObjects(datagram.Bytes) is not { } objects)
        {
            return null;
        }

        // They come at 50 Hz, and planning need not run that often.
        var now = datagram.ArrivalTime;
        if (now - objectsAt >= 0.07)
        {
            objectsAt = now;
            Deliver?.Invoke(
                new ObjectList(
                    new(now, ++sequence, [.. objects.Select(each => AsObstacle(each, now))])
                    {
                        ArrivalTime = now,
                        Range = Setup.ObjectRange,
                    }
                )
            );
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
        var speed = double.Hypot(found.VelocityKmh.X, found.VelocityKmh.Y) / 3.6;
        return new(found.Id, box.Corners(), box, 0, found.Size.Z)
        {
            Velocity = speed > 0.3 ? Vec2.Toward(box.Yaw) * speed : default,
            LastSeen = now,
        };
    }
}
