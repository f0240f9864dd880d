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

    /// <summary>
    /// Seconds between frames. The vehicle expects no more than 50 a second; this is a little under that period, so
    /// that an early tick is not dropped.
    /// </summary>
    private const double MinFrameInterval = 0.015;

    /// <summary>The first command with at least this share of full braking is sent without waiting.</summary>
    private const double UrgentBrake = 0.5;

    private readonly Erp42Settings settings = setup.Erp42;
    private readonly Erp42Framer framer = new(Erp42Frame.FeedbackLength);
    private readonly SteeringGainEstimator steering = new();
    private InputPort? vehiclePort;

    // What the vehicle has reported.
    private Erp42Frame? feedback;
    private double aliveAt;
    private bool feedbackCounterRuns;

    // What was last sent.
    private double sentSteer;
    private double sentAt;
    private bool sentUrgentBrake;
    private byte aliveCounter;

    public override bool NeedsEngage => true;

    public override string SteeringSignKey => "tiller.erp42.feedback-positive";

    protected override void OpenPorts()
    {
        vehiclePort = AddPort("vehicle", "tiller.erp42.port", settings.Port, ReadFeedback);
        AddPort("GPS", "tiller.erp42.gps", settings.Gps, GpsReader());
        if (settings.Imu is { } imu)
        {
            AddPort("IMU", "tiller.erp42.imu", imu, ReadImu);
        }

        if (Setup.ReadsLidar)
        {
            AddPort("LiDAR", "tiller.erp42.lidar", settings.Lidar, ReadLidar);
        }
    }

    protected override void Transmit(Command command)
    {
        var now = Journal.Now;
        var beginsBraking = command.Brake >= UrgentBrake && !sentUrgentBrake;
        if (now - sentAt < MinFrameInterval && !beginsBraking)
        {
            return;
        }

        // The speed to ask for is worked out from the present speed, so without feedback the car can only stop.
        var isLost = feedback is null || now - aliveAt > MaxSilence;
        if (isLost)
        {
            command = command.WithFullBrake();
        }

        aliveCounter++;
        var frame = FrameFor(command);
        sentSteer = -frame.Steer * Erp42Frame.SteerUnit;
        sentAt = now;
        sentUrgentBrake = command.Brake >= UrgentBrake;
        vehiclePort?.Write(frame.AsCommand());
        if (isLost && feedback is not null)
        {
            Halt(StopCause.VehicleSilent);
        }
    }

    private static string ModeOf(Erp42Frame frame) =>
        frame switch
        {
            { EmergencyStop: true } => "EMERGENCY STOP",
            { Auto: true } => "auto mode",
            _ => "MANUAL MODE",
        };

    private Erp42Frame FrameFor(Command command)
    {
        var (speed, brake) = Erp42Pedals.ToFrame(command, Wheels?.Speed ?? 0, Setup.Vehicle, settings.FullBrake);

        // A command's angle is positive to the right.
        var steerUnits = Math.Round(-command.Steer / steering.Gain / Erp42Frame.SteerUnit);
        var steer = (int)Math.Clamp(steerUnits, -Erp42Frame.MaxSteer, Erp42Frame.MaxSteer);
        var gear = Erp42Frame.GearByte(command.Gear);
        return new(Auto: true, EmergencyStop: false, gear, speed, steer, brake, aliveCounter);
    }

    private string? ReadFeedback(Datagram bytes)
    {
        var skippedBefore = framer.Skipped;
        string? format = null;
        foreach (var value in bytes.Bytes)
        {
            if (framer.Push(value) is { } frame)
            {
                OnFeedback(frame, bytes.ArrivalTime);
                format = $"{Erp42Frame.FeedbackLength} bytes, {ModeOf(frame)}";
            }
        }

        var isGarbage = framer.Skipped > skippedBefore;
        return format ?? (isGarbage ? null : "");
    }

    private void OnFeedback(Erp42Frame frame, double now)
    {
        // A counter that has run and then sticks means that the vehicle's controller has hung and repeats itself.
        var counterAdvanced = feedback is { } before && frame.Alive != before.Alive;
        feedbackCounterRuns |= counterAdvanced;
        if (counterAdvanced || !feedbackCounterRuns)
        {
            aliveAt = now;
        }

        feedback = frame;
        if (now - aliveAt > MaxSilence)
        {
            return;
        }

        var steerSign = settings.FeedbackPositive == Side.Left ? 1 : -1;
        var steer = frame.Steer * Erp42Frame.SteerUnit * steerSign;
        var followsCommands = frame.Auto && !frame.EmergencyStop;
        steering.Observe(followsCommands ? sentSteer : 0, steer);
        if (ReasonToHalt(frame) is { } reason)
        {
            Halt(reason);
        }

        var gear = frame.GearOf();
        var direction = gear == Gear.Reverse ? -1 : 1;
        var speed = frame.Speed * Erp42Frame.SpeedUnit * direction;
        Report(new(now, NextSequence(), speed, steer, gear, Manual: !frame.Auto));
    }

    private StopReason? ReasonToHalt(Erp42Frame frame) =>
        frame switch
        {
            { EmergencyStop: true } => new(StopCause.EmergencyStop),
            { Auto: false } => new(StopCause.ManualMode),
            _ when steering.IsReversed => new(StopCause.SteeringReversed, SteeringSignKey),
            _ => null,
        };

    private string? ReadImu(Datagram datagram)
    {
        if (MoraiImu.Decode(datagram.Bytes, datagram.ArrivalTime, NextSequence()) is not { } sample)
        {
            return null;
        }

        Deliver?.Invoke(sample);
        return $"{datagram.Bytes.Length} bytes";
    }
}
