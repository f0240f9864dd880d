using System.Net;
using Tiller.Core.Events;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Protocols.Morai;
using Tiller.Protocols.Ports;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Emulators;

/// <summary>Speaks as an ERP42 on one end of a null-modem cable, with its sensors over UDP to this PC.</summary>
internal sealed class Erp42Emulator : LinkEmulator
{
    private readonly Erp42Settings settings;
    private readonly VehicleSpec vehicle;
    private readonly InputPort serial;
    private readonly IPEndPoint gps,
        lidar;
    private readonly IPEndPoint? imu;
    private Erp42Frame last = new(true, false, 0, 0, 0, byte.MaxValue, 0);
    private byte alive;

    public Erp42Emulator(Erp42Settings settings, string port, VehicleSpec vehicle, EventJournal journal)
    {
        static IPEndPoint Here(string address) => new(IPAddress.Loopback, SensorAddress.EndPointOf(address).Port);
        (this.settings, this.vehicle, gps, lidar, imu) = (
            settings,
            vehicle,
            Here(settings.Gps),
            Here(settings.Lidar),
            settings.Imu is null ? null : Here(settings.Imu)
        );
        var framer = new Erp42Framer(Erp42Frame.CommandLength);
        serial = new("command", "--serial", SensorAddress.IsLive(port) ? port : $"serial:{port}", journal, bytes =>
        {
            last = bytes.Bytes.Select(framer.Push).ToList().LastOrDefault(frame => frame is not null) ?? last;
            return "";
        });
    }

    public override InputPort CommandPort => serial;

    public override string Listening => $"ERP42 frames on {serial.Address}";

    public override Command CommandAt(double speed)
    {
        var frame = last;
        var (throttle, brake) = Erp42Pedals.FromFrame(frame, speed, vehicle, settings.FullBrake);
        return new(throttle, brake, -frame.Steer * Erp42Frame.SteerUnit, frame.GearOf());
    }

    public override void Publish(IReadOnlyList<IInput> sensed, VehicleState truth, bool hasCollided)
    {
        foreach (var input in sensed)
        {
            switch (input)
            {
                case WheelSample wheels:
                    var steer =
                        (int)Math.Round(wheels.Steer / Erp42Frame.SteerUnit)
                        * (settings.FeedbackPositive == Side.Left ? 1 : -1);
                    var speed = (int)Math.Round(Math.Abs(wheels.Speed) / Erp42Frame.SpeedUnit);
                    serial.Write(
                        (
                            last with
                            {
                                Auto = true,
                                Gear = Erp42Frame.GearByte(wheels.Gear),
                                Speed = speed,
                                Steer = steer,
                                Alive = ++alive,
                            }
                        ).AsFeedback()
                    );
                    break;
                case ImuSample sample when imu is not null:
                    Send(imu, MoraiImu.Encode(sample));
                    break;
                case GpsBytes text:
                    Send(gps, text.Text.Bytes);
                    break;
                case LidarPackets packets:
                    Array.ForEach(packets.Packets, packet => Send(lidar, packet.Bytes));
                    break;
            }
        }
    }

    protected override void Close() => serial.Dispose();
}
