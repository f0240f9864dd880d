using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Physics;

/// <summary>
/// The kinematic bicycle model about the rear axle. Its actuators have a dead time and a first-order lag.
/// </summary>
internal sealed class BicycleModel
{
    private const int Substeps = 4;
    private const double Dt = Tick.Period / Substeps;
    private const double Gravity = 9.81;

    /// <summary>In m/s²: a rolling resistance of about 1 % of the weight.</summary>
    private const double RollingDeceleration = 0.1;

    /// <summary>Times the speed squared, this gives the deceleration from air drag.</summary>
    private const double AirDragPerMetre = 0.0004;

    /// <summary>In m/s. A change of gear begins only at standstill.</summary>
    private const double ShiftBelowSpeed = 0.1;

    /// <summary>How long a change of gear takes. The motor gives no force meanwhile.</summary>
    private const double ShiftSeconds = 0.3;

    private readonly VehicleSpec spec;
    private readonly SimulatorSettings settings;
    private readonly Queue<Command> delayed;
    private readonly double pedalGain;
    private readonly double steerGain;
    private readonly double slopeAcceleration;
    private double throttle;
    private double brake;
    private double shifting;

    public BicycleModel(VehicleSpec spec, SimulatorSettings settings, VehicleState start)
    {
        this.spec = spec;
        this.settings = settings;
        State = start;
        pedalGain = 1 - Math.Exp(-Dt / settings.PedalLag);
        steerGain = 1 - Math.Exp(-Dt / settings.SteerLag);
        slopeAcceleration = -Gravity * Math.Sin(Math.Atan(settings.Grade));
        Gear = start.Speed < 0 ? Gear.Reverse : Gear.Drive;

        // Until the first command arrives, a standing car is held and a moving one coasts.
        brake = start.Speed == 0 ? 1 : 0;
        delayed = new(Enumerable.Repeat(new Command(0, brake, 0, Gear), (int)Math.Round(spec.Delay / Dt)));
    }

    public VehicleState State { get; private set; }

    /// <summary>The gear that is engaged, which trails the commanded one.</summary>
    public Gear Gear { get; private set; }

    public void Step(Command command)
    {
        var valid = double.IsFinite(command.Throttle + command.Brake + command.Steer)
            ? command
            : new(0, 1, State.Steer / settings.SteerScale, Gear);
        for (var i = 0; i < Substeps; i++)
        {
            delayed.Enqueue(valid);
            Integrate(delayed.Dequeue());
        }
    }

    private void Integrate(Command command)
    {
        throttle += pedalGain * (Math.Clamp(command.Throttle, 0, 1) - throttle);
        brake += pedalGain * (Math.Clamp(command.Brake, 0, 1) - brake);
        Shift(command.Gear);
        var speed = NextSpeed(State.Speed);
        var steer = NextSteer(State.Steer, command.Steer);
        var distance = (State.Speed + speed) / 2 * Dt;
        State = new(
            State.Pose.Advanced(distance, distance * spec.CurvatureAt((State.Steer + steer) / 2)),
            speed,
            steer
        );
    }

    private void Shift(Gear wanted)
    {
        // Once begun, a change goes through even if the car starts to roll.
        var underWay = wanted != Gear && (shifting > 0 || Math.Abs(State.Speed) < ShiftBelowSpeed);
        shifting = underWay ? shifting + Dt : 0;
        if (shifting >= ShiftSeconds)
        {
            Gear = wanted;
            shifting = 0;
        }
    }

    private double NextSteer(double steer, double commanded)
    {
        var target = Math.Clamp(commanded * settings.SteerScale, -spec.MaxSteer, spec.MaxSteer);
        return steer + Math.Clamp(steerGain * (target - steer), -spec.MaxSteerRate * Dt, spec.MaxSteerRate * Dt);
    }

    private double NextSpeed(double speed)
    {
        var direction = Gear switch
        {
            _ when shifting > 0 => 0,
            Gear.Drive => 1,
            Gear.Reverse => -1,
            _ => 0,
        };
        var push = direction * throttle * spec.MaxAcceleration * settings.PedalScale + slopeAcceleration;
        var friction =
            (Gear == Gear.Park ? 1 : brake * settings.PedalScale) * spec.MaxBraking
            + RollingDeceleration
            + AirDragPerMetre * speed * speed;

        // Friction opposes the motion, or at rest the push; it can stop the car but never turn it back.
        var sign = Math.Sign(speed != 0 ? speed : push);
        var gain = Math.Clamp(sign * push - friction, -spec.MaxBraking, spec.MaxAcceleration);
        var magnitude = Math.Abs(speed) + gain * Dt;
        return magnitude > 0 ? sign * magnitude : 0;
    }
}
