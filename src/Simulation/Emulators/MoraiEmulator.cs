using System.Globalization;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Protocols;
using Tiller.Protocols.Morai;
using Tiller.Protocols.Ports;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Emulators;

/// <summary>
/// Emulates MORAI's competition build, with its coarse GPS and its status without a position. It talks to this PC
/// only.
/// </summary>
internal sealed partial class MoraiEmulator : LinkEmulator
{
    private const double KmhPerMetrePerSecond = 3.6;

    /// <summary>In 1/s: the acceleration for each m/s by which the car misses a commanded speed.</summary>
    private const double SpeedGain = 2;

    /// <summary>In m/s². MORAI follows a commanded speed within these two limits.</summary>
    private const double MaxAcceleration = 1;

    private const double MaxDeceleration = 2;

    /// <summary>The simulated receiver writes eight decimals of minutes, and MORAI four.</summary>
    private const int DroppedDecimals = 4;

    /// <summary>Half of the last decimal that is kept, so that cutting off the rest rounds.</summary>
    private const decimal HalfLastDecimal = 0.00005m;

    /// <summary>
    /// MORAI's burst begins some degrees past azimuth 0, so this many packets go from its start to its end.
    /// </summary>
    private const int BurstShift = 2;

    private readonly MoraiSettings settings;
    private readonly Scenario scenario;
    private readonly InputPort commands;
    private MoraiCommand? last;
    private ImuSample attitude = new(0, 0, 0, 0, 0, 0);

    public MoraiEmulator(MoraiSettings settings, Scenario scenario, EventJournal journal)
    {
        this.settings = settings;
        this.scenario = scenario;
        commands = new("command", "tiller.morai.command-port", $"udp://:{settings.CommandPort}", journal, Receive);
    }

    public override InputPort CommandPort => commands;

    public override string Listening => $"MORAI's commands on {commands.Address}";

    public override Command CommandAt(double speed)
    {
        if (last is not { Mode: MoraiCommand.Auto } command)
        {
            return new(0, 1, 0, Gear.Drive);
        }

        var vehicle = scenario.Vehicle;
        var speedError = command.SpeedKmh / KmhPerMetrePerSecond - Math.Abs(speed);
        var acceleration =
            command.Type == MoraiCommand.Speed
                ? Math.Clamp(SpeedGain * speedError, -MaxDeceleration, MaxAcceleration)
                : command.Acceleration;
        var (throttle, brake) =
            command.Type == MoraiCommand.Pedals
                ? (command.Throttle, command.Brake)
                : (acceleration / vehicle.MaxAcceleration, -acceleration / vehicle.MaxBraking);
        return new(
            Math.Clamp(throttle, 0, 1),
            Math.Clamp(brake, 0, 1),
            command.Steer * settings.SteerScale,
            MoraiCommand.GearOf(command.Gear)
        );
    }

    public override void Publish(IReadOnlyList<IInput> sensed, VehicleState truth, bool hasCollided)
    {
        void SendTo(int port, byte[] datagram) => Send(new(IPAddress.Loopback, port), datagram);

        foreach (var input in sensed)
        {
            switch (input)
            {
                case ImuSample imu:
                    attitude = imu;
                    SendTo(settings.ImuPort, MoraiImu.Encode(imu));
                    break;
                case WheelSample wheels:
                    SendTo(settings.StatusPort, StatusOf(wheels).Encode());
                    break;
                case GpsBytes gps:
                    Coarse(gps.Text.Bytes).ForEach(sentence => SendTo(settings.GpsPort, sentence));
                    SendTo(Math.Max(1, settings.CollisionPort), MoraiScene.EncodeCollisions(hasCollided));
                    break;
                case LidarPackets lidar:
                    Array.ForEach(Shifted(lidar.Packets), packet => SendTo(settings.LidarPort, packet.Bytes));
                    break;
            }
        }

        var nearest = sensed
            .OfType<SignalSample>()
            .MinBy(signal => scenario.Course.Signals[signal.Signal].DistanceTo(truth.Pose.Position));
        if (nearest is not null)
        {
            SendTo(settings.LightPort, MoraiScene.EncodeLight($"LIGHT{nearest.Signal}", nearest.Colour));
        }
    }

    protected override void Close() => commands.Dispose();

    /// <summary>
    /// The packets of a spinning or a planar LiDAR, which do not share a time stamp, keep their order.
    /// </summary>
    private static Datagram[] Shifted(Datagram[] packets)
    {
        var isBurst =
            packets.Length > BurstShift
            && packets.All(packet => packet.Bytes.Length == VelodynePacket.Length)
            && packets.DistinctBy(packet => VelodynePacket.Microseconds(packet.Bytes)).Count() == 1;
        return isBurst ? [.. packets[BurstShift..], .. packets[..BurstShift]] : packets;
    }

    /// <summary>GGA and RMC in a datagram each, with four decimals of minutes and no GST for their accuracy.</summary>
    private static List<byte[]> Coarse(byte[] text)
    {
        List<byte[]> datagrams = [];
        foreach (Match sentence in Sentence().Matches(Encoding.ASCII.GetString(text)))
        {
            var fields = sentence.Groups[1].Value;
            var hasValidChecksum = Nmea.Sentence(fields) == sentence.Value;
            if (hasValidChecksum)
            {
                var rounded = Coordinate().Replace(fields, RoundCoordinate);
                datagrams.Add(Encoding.ASCII.GetBytes(Nmea.Sentence(rounded)));
            }
        }

        return datagrams;
    }

    private static string RoundCoordinate(Match number)
    {
        var raised = decimal.Parse(number.Value, CultureInfo.InvariantCulture) + HalfLastDecimal;
        return raised.ToString(CultureInfo.InvariantCulture).PadLeft(number.Length, '0')[..^DroppedDecimals];
    }

    [GeneratedRegex(@"\$(GP(?:GGA|RMC)[^*$]*)\*..\r\n")]
    private static partial Regex Sentence();

    [GeneratedRegex(@"\d{4,5}\.\d{8}")]
    private static partial Regex Coordinate();

    /// <returns>The command's type, or null if the datagram is no command.</returns>
    private string? Receive(Datagram datagram)
    {
        if (MoraiCommand.Decode(datagram.Bytes) is not { } command)
        {
            return null;
        }

        var keepsMode = command.Mode == MoraiCommand.UnchangedMode;
        last = keepsMode ? command with { Mode = last?.Mode ?? MoraiCommand.Keyboard } : command;
        return $"{command.Type}";
    }

    private MoraiStatus StatusOf(WheelSample wheels)
    {
        static float Degrees(double? radians) => (float)double.RadiansToDegrees(radians ?? 0);
        var vehicle = scenario.Vehicle;
        return new(
            last?.Mode ?? MoraiCommand.Keyboard,
            MoraiCommand.GearByte(wheels.Gear),
            (float)(KmhPerMetrePerSecond * wheels.Speed),
            new(Degrees(attitude.Roll) - 360, Degrees(attitude.Pitch), Degrees(attitude.TrueYaw)),
            Degrees(wheels.Steer)
        )
        {
            Throttle = last?.Throttle ?? 0,
            Brake = last?.Brake ?? 0,
            Size = new((float)vehicle.Length, (float)vehicle.Width, (float)vehicle.Height),
            Axles = new((float)vehicle.FrontOverhang, (float)vehicle.Wheelbase, (float)vehicle.RearOverhang),
            AngularVelocity = new(0, 0, Degrees(attitude.YawRate)),
        };
    }
}
