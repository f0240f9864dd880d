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
    private readonly Erp42Framer framer = FeedbackFramer(setup.Erp42.Model);

    /// <summary>Looks for the other model's frames, to tell a wrong setting from a wrong port.</summary>
    private readonly Erp42Framer otherFramer = FeedbackFramer(OtherThan(setup.Erp42.Model));
    private readonly Erp42Pedals pedals = new(setup.Vehicle, setup.Erp42.FullBrake);
    private readonly SteeringGainEstimator steering = new();
    private InputPort? vehiclePort;
    private string? wrongModel;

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

    public override string? Diagnose(InputPort port) => port == vehiclePort ? wrongModel : null;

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
            AddLidarPort("tiller.erp42.lidar", settings.Lidar);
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
        var frame = FrameFor(command, elapsed: now - sentAt);
        sentSteer = -frame.Steer * Erp42Frame.SteerUnit;
        sentAt = now;
        sentUrgentBrake = command.Brake >= UrgentBrake;
        vehiclePort?.Write(frame.AsCommand(settings.Dialect));
        if (isLost && feedback is not null)
        {
            Halt(StopCause.VehicleSilent);
        }
    }

    private static Erp42Model OtherThan(Erp42Model model) =>
        model == Erp42Model.Standard ? Erp42Model.Racing : Erp42Model.Standard;

    private static Erp42Framer FeedbackFramer(Erp42Model model) =>
        new(Erp42Dialect.Of(model).FeedbackLength, Erp42Dialect.Of(model));

    private static string ModeOf(Erp42Frame frame) =>
        frame switch
        {
            { EmergencyStop: true } => "EMERGENCY STOP",
            { Auto: true } => "auto mode",
            _ => "MANUAL MODE",
        };

    private Erp42Frame FrameFor(Command command, double elapsed)
    {
        var (speed, brake) = pedals.ToFrame(command, Wheels?.Speed ?? 0, elapsed);

        // A command's angle is positive to the right.
        var maxAngle = settings.Dialect.MaxSteer;
        var angle = Math.Clamp(-command.Steer / steering.Gain, -maxAngle, maxAngle);
        var steer = (int)Math.Round(angle / Erp42Frame.SteerUnit);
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
                format = $"{settings.Dialect.FeedbackLength} bytes, {ModeOf(frame)}";
            }
            else if (feedback is null && wrongModel is null && otherFramer.Push(value) is not null)
            {
                ReportWrongModel();
            }
        }

        var isGarbage = framer.Skipped > skippedBefore;
        return format ?? (isGarbage ? null : "");
    }

    private void ReportWrongModel()
    {
        var model = OtherThan(settings.Model);
        var dialect = Erp42Dialect.Of(model);
        wrongModel =
            $"The vehicle sends the {dialect.FeedbackLength}-byte frames of the {dialect.Name}. "
            + $"Set tiller.erp42.model = {model.ToString().ToLowerInvariant()}.";
        Journal.Add("link", wrongModel);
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
