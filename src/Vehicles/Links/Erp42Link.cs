using Tiller.Core.Events;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Protocols;
using Tiller.Protocols.Morai;
using Tiller.Protocols.Ports;

namespace Tiller.Vehicles.Links;

/// <summary>The ERP42 on its serial port, with a GPS receiver, a Velodyne and perhaps an IMU.</summary>
internal sealed class Erp42Link(LinkSetup setup, EventJournal journal) : VehicleLink(setup, journal)
{
    /// <summary>Seconds without fresh feedback after which the vehicle counts as lost.</summary>
    private const double MaxSilence = 0.5;

    private readonly Erp42Settings settings = setup.Erp42;
    private readonly Erp42Framer framer = new(Erp42Frame.FeedbackLength);
    private readonly SteeringScale steering = new();
    private InputPort? vehicle;
    private Erp42Frame? feedback;
    private double aliveAt,
        sentSteer,
        transmittedAt;
    private bool wasBraking,
        counterRuns;
    private long sequence;
    private byte alive;

    public override bool NeedsEngage => true;

    public override string SteeringSignKey => "tiller.erp42.feedback-positive";

    protected override void OpenPorts()
    {
        vehicle = Add("vehicle", "tiller.erp42.port", settings.Port, ReadFeedback);
        Add("GPS", "tiller.erp42.gps", settings.Gps, GpsReader());
        if (settings.Imu is { } imu)
        {
            Add("IMU", "tiller.erp42.imu", imu, ReadImu);
        }

        if (Setup.ReadsLidar)
        {
            Add("LiDAR", "tiller.erp42.lidar", settings.Lidar, ReadLidar);
        }
    }

    protected override void Transmit(Command command)
    {
        // The vehicle expects no more than 50 frames a second, but the brake does not wait.
        var now = Journal.Now;
        if (now - transmittedAt < 0.015 && (command.Brake < 0.5 || wasBraking))
        {
            return;
        }

        // A speed to ask for follows from the present one, so without that there is only stopping.
        var lost = feedback is null || now - aliveAt > MaxSilence;
        command = lost ? command with { Throttle = 0, Brake = 1 } : command;
        var (speed, brake) = Erp42Pedals.ToFrame(command, Wheels?.Speed ?? 0, Setup.Vehicle, settings.FullBrake);
        var steer = (int)
            Math.Clamp(
                Math.Round(-command.Steer / steering.Gain / Erp42Frame.SteerUnit),
                -Erp42Frame.MaxSteer,
                Erp42Frame.MaxSteer
            );
        (sentSteer, transmittedAt, wasBraking) = (-steer * Erp42Frame.SteerUnit, now, command.Brake >= 0.5);
        vehicle?.Write(
            new Erp42Frame(
                Auto: true,
                EmergencyStop: false,
                Erp42Frame.GearByte(command.Gear),
                speed,
                steer,
                brake,
                ++alive
            ).AsCommand()
        );
        if (lost && feedback is not null)
        {
            Halt(StopCause.VehicleSilent);
        }
    }

    private string? ReadFeedback(Datagram bytes)
    {
        var (skipped, form) = (framer.Skipped, "");
        foreach (var value in bytes.Bytes)
        {
            if (framer.Push(value) is { } frame)
            {
                Take(frame, bytes.ArrivalTime);
                form =
                    $"18 bytes, {(frame.EmergencyStop ? "EMERGENCY STOP" : frame.Auto ? "auto mode" : "MANUAL MODE")}";
            }
        }

        return form.Length == 0 && framer.Skipped > skipped ? null : form;
    }

    private void Take(Erp42Frame frame, double now)
    {
        // A counter that has run and then sticks means that the vehicle's controller has hung and repeats itself.
        var advanced = feedback is { } before && frame.Alive != before.Alive;
        counterRuns |= advanced;
        (aliveAt, feedback) = (advanced || !counterRuns ? now : aliveAt, frame);
        if (now - aliveAt > MaxSilence)
        {
            return;
        }

        var (gear, steer) = (
            frame.GearOf(),
            frame.Steer * Erp42Frame.SteerUnit * (settings.FeedbackPositive == Side.Left ? 1 : -1)
        );
        var overruled = frame.EmergencyStop || !frame.Auto;
        steering.Observe(overruled ? 0 : sentSteer, steer);
        if (overruled || steering.IsReversed)
        {
            Halt(
                frame.EmergencyStop ? StopCause.EmergencyStop
                : overruled ? StopCause.ManualMode
                : new StopReason(StopCause.SteeringReversed, SteeringSignKey)
            );
        }

        Report(
            new(
                now,
                ++sequence,
                frame.Speed * Erp42Frame.SpeedUnit * (gear == Gear.Reverse ? -1 : 1),
                steer,
                gear,
                !frame.Auto
            )
        );
    }

    private string? ReadImu(Datagram datagram)
    {
        var sample = MoraiImu.Decode(datagram.Bytes, datagram.ArrivalTime, ++sequence);
        if (sample is not null)
        {
            Deliver?.Invoke(sample);
        }

        return sample is null ? null : $"{datagram.Bytes.Length} bytes";
    }
}
