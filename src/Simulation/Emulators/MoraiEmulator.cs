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
/// Speaks as MORAI's competition build does, with its coarse GPS and its status without a position. It talks to this PC
/// only.
/// </summary>
internal sealed partial class MoraiEmulator : LinkEmulator
{
    private readonly MoraiSettings settings;
    private readonly Scenario scenario;
    private readonly InputPort commands;
    private MoraiCommand? last;
    private ImuSample attitude = new(0, 0, 0, 0, 0, 0);

    public MoraiEmulator(MoraiSettings settings, Scenario scenario, EventJournal journal)
    {
        (this.settings, this.scenario) = (settings, scenario);
        commands = new("command", "tiller.morai.command-port", $"udp://:{settings.CommandPort}", journal, datagram =>
            MoraiCommand.Decode(datagram.Bytes) is { } command ? $"{(last = command).Type}" : null
        );
    }

    public override InputPort CommandPort => commands;

    public override string Listening => $"MORAI's commands on {commands.Address}";

    public override Command CommandAt(double speed)
    {
        if (last is not { Mode: MoraiCommand.Auto } command)
        {
            return new(0, 1, 0, Gear.Drive);
        }

        // The simulator follows a speed within +1 and -2 m/s².
        var vehicle = scenario.Vehicle;
        var acceleration =
            command.Type == MoraiCommand.Speed
                ? Math.Clamp(2 * (command.SpeedKmh / 3.6 - Math.Abs(speed)), -2, 1)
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
        void To(int port, byte[] datagram) => Send(new(IPAddress.Loopback, port), datagram);

        foreach (var input in sensed)
        {
            switch (input)
            {
                case ImuSample imu:
                    To(settings.ImuPort, MoraiImu.Encode(attitude = imu));
                    break;
                case WheelSample wheels:
                    To(settings.StatusPort, StatusOf(wheels).Encode());
                    break;
                case GpsBytes gps:
                    Coarse(gps.Text.Bytes).ForEach(sentence => To(settings.GpsPort, sentence));
                    To(Math.Max(1, settings.CollisionPort), MoraiScene.EncodeCollisions(hasCollided));
                    break;
                case LidarPackets lidar:
                    Array.ForEach(lidar.Packets, packet => To(settings.LidarPort, packet.Bytes));
                    break;
            }
        }

        if (
            sensed
                .OfType<SignalSample>()
                .MinBy(signal => scenario.Course.Signals[signal.Signal].DistanceTo(truth.Pose.Position)) is
            { } nearest
        )
        {
            To(settings.LightPort, MoraiScene.EncodeLight($"LIGHT{nearest.Signal}", nearest.Colour));
        }
    }

    protected override void Close() => commands.Dispose();

    /// <summary>GGA and RMC in a datagram each, with four decimals of minutes and no word on their accuracy.</summary>
    private static List<byte[]> Coarse(byte[] text) =>
        [
            .. Sentence()
                .Matches(Encoding.ASCII.GetString(text))
                .Where(match => Nmea.Sentence(match.Groups[1].Value) == match.Value)
                .Select(match =>
                    Encoding.ASCII.GetBytes(
                        Nmea.Sentence(
                            Coordinate()
                                .Replace(match.Groups[1].Value, number =>
                                    (
                                        decimal.Parse(number.Value, System.Globalization.CultureInfo.InvariantCulture)
                                        + 0.00005m
                                    )
                                        .ToString(System.Globalization.CultureInfo.InvariantCulture)
                                        .PadLeft(number.Length, '0')[..^4]
                                )
                        )
                    )
                ),
        ];

    [GeneratedRegex(@"\$(GP(?:GGA|RMC)[^*$]*)\*..\r\n")]
    private static partial Regex Sentence();

    [GeneratedRegex(@"\d{4,5}\.\d{8}")]
    private static partial Regex Coordinate();

    private MoraiStatus StatusOf(WheelSample wheels)
    {
        static float Degrees(double? radians) => (float)double.RadiansToDegrees(radians ?? 0);
        var vehicle = scenario.Vehicle;
        return new(
            last?.Mode ?? MoraiCommand.Keyboard,
            MoraiCommand.GearByte(wheels.Gear),
            (float)(3.6 * wheels.Speed),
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
