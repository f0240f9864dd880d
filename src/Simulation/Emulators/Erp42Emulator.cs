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

/// <summary>Emulates an ERP42 on one end of a null-modem cable, with its sensors over UDP to this PC.</summary>
internal sealed class Erp42Emulator : LinkEmulator
{
    private readonly Erp42Settings settings;
    private readonly Erp42Drive drive;
    private readonly InputPort serial;
    private readonly Erp42Framer framer;
    private readonly IPEndPoint gps;
    private readonly IPEndPoint lidar;
    private readonly IPEndPoint? imu;
    private Erp42Frame last = new(true, false, 0, 0, 0, byte.MaxValue, 0);
    private byte alive;

    public Erp42Emulator(Erp42Settings settings, string port, VehicleSpec vehicle, EventJournal journal)
    {
        static IPEndPoint OnLoopback(string address) => new(IPAddress.Loopback, SensorAddress.EndPointOf(address).Port);
        this.settings = settings;
        framer = new(Erp42Frame.CommandLength, settings.Dialect);
        drive = new(vehicle, settings.FullBrake);
        gps = OnLoopback(settings.Gps);
        lidar = OnLoopback(settings.Lidar);
        imu = settings.Imu is null ? null : OnLoopback(settings.Imu);
        serial = new("command", "--serial", SensorAddress.IsLive(port) ? port : $"serial:{port}", journal, Receive);
    }

    public override InputPort CommandPort => serial;

    public override string Listening => $"ERP42 frames on {serial.Address}";

    public override Command CommandAt(double speed)
    {
        var frame = last;
        var (throttle, brake) = drive.Step(frame, speed);
        return new(throttle, brake, -frame.Steer * Erp42Frame.SteerUnit, frame.GearOf());
    }

    public override void Publish(IReadOnlyList<IInput> sensed, VehicleState truth, bool hasCollided)
    {
        foreach (var input in sensed)
        {
            switch (input)
            {
                case WheelSample wheels:
                    SendFeedback(wheels);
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

    private string Receive(Datagram received)
    {
        foreach (var value in received.Bytes)
        {
            last = framer.Push(value) ?? last;
        }

        return "";
    }

    private void SendFeedback(WheelSample wheels)
    {
        var sign = settings.FeedbackPositive == Side.Left ? 1 : -1;
        alive++;
        var frame = last with
        {
            Auto = true,
            Gear = Erp42Frame.GearByte(wheels.Gear),
            Speed = (int)Math.Round(Math.Abs(wheels.Speed) / Erp42Frame.SpeedUnit),
            Steer = (int)Math.Round(wheels.Steer / Erp42Frame.SteerUnit) * sign,
            Alive = alive,
        };
        serial.Write(frame.AsFeedback(settings.Dialect));
    }
}
