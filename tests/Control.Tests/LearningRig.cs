using Tiller.Control.Learning;
using Tiller.Control.Settings;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Tests;

/// <summary>Control and calibration in closed loop with an Ioniq 5 that differs from its data sheet.</summary>
internal sealed class LearningRig(VehicleResponse truth, CalibrationSettings settings = null)
{
    public static readonly VehicleSpec Sheet = Cars.Ioniq5;
    public static readonly VehicleResponse Sound = VehicleResponse.Of(Sheet);

    private readonly Controller controller = new(Defaults.Of<ControlSettings>(), Sheet);
    private readonly List<Command> sent = [.. Enumerable.Repeat(new Command(0, Command.FirmBrake, 0, Gear.Drive), 50)];
    private readonly Random random = new(1);
    private double drive;
    private double brake = 2;
    private double linkage;

    public Calibrator Calibrator { get; set; } = NewCalibrator(settings);

    public Calibration Learnt { get; private set; }

    public EgoState Car { get; private set; } = new(0, 0, default, 0);

    /// <summary>The true pitch, by the distance along x.</summary>
    public Func<double, double> Pitch { get; init; } = _ => 0;

    /// <summary>Changes what the stack is told.</summary>
    public Func<EgoState, EgoState> Tamper { get; set; } = ego => ego;

    public List<EgoState> Log { get; } = [];

    public static Calibrator NewCalibrator(CalibrationSettings settings = null) =>
        new(settings ?? Defaults.Of<CalibrationSettings>(), Sheet, Defaults.Of<ControlSettings>().SteeringLag);

    public LearningRig Run(Plan plan, double seconds)
    {
        for (var i = 0; i < seconds / Tick.Period; i++)
        {
            var now = Car.CaptureTime;
            var noisySpeed = Car.Speed == 0 ? 0 : Car.Speed + 0.03 * (random.NextDouble() - 0.5);
            var ego = Tamper(Car with { Speed = noisySpeed });
            var command = controller.Process(new(now, ego, plan, Learnt: Learnt?.Response)).Command;
            Learnt = Calibrator.Process(new(now, [ego], [new(now, command)]));
            sent.Add(command);
            Step();
            Log.Add(Car);
        }

        return this;
    }

    private Command SentBefore(double seconds) => sent[^(1 + (int)Math.Round(seconds / Tick.Period))];

    private double PastDeadZone(double pedal) => Math.Max(0, (pedal - truth.PedalDeadZone) / (1 - truth.PedalDeadZone));

    private void Step()
    {
        const double Dt = Tick.Period;
        var throttle = PastDeadZone(SentBefore(truth.ThrottleDelay).Throttle);
        drive += (throttle * truth.ThrottleGain * Sheet.MaxAcceleration - drive) * Dt / 0.11;
        brake +=
            (PastDeadZone(SentBefore(truth.BrakeDelay).Brake) * truth.BrakeGain * Sheet.MaxBraking - brake) * Dt / 0.11;
        var free = Car.Speed + (drive + 9.81 * Math.Sin(Car.Pitch)) * Dt;
        var speed = Math.CopySign(Math.Max(0, Math.Abs(free) - (brake + 0.1) * Dt), free);

        linkage += (SentBefore(truth.SteeringDelay).Steer - linkage) * Dt / 0.07;
        var wheelAngle = truth.SteeringScale * linkage + truth.SteeringOffset;
        var curvature = Math.Tan(wheelAngle) / (Sheet.Wheelbase + truth.Understeer * speed * speed);
        var distance = (speed + Car.Speed) / 2 * Dt;
        Car = Car with
        {
            CaptureTime = Car.CaptureTime + Dt,
            Pose = Car.Pose.Advanced(distance, distance * curvature),
            Speed = speed,
            YawRate = speed * curvature,
            Steer = truth.FeedbackScale * linkage + truth.FeedbackOffset,
            Pitch = Pitch(Car.Pose.Position.X),
        };
    }
}
