using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Physics;

/// <summary>A kinematic bicycle about the rear axle, behind delayed and lagging actuators.</summary>
internal sealed class BicycleModel
{
    private const int Substeps = 4;
    private const double Dt = Tick.Period / Substeps;
    private const double Gravity = 9.81;
    private const double RollingDeceleration = 0.1,
        AirDragPerMetre = 0.0004;
    private const double ShiftBelowSpeed = 0.1,
        ShiftSeconds = 0.3;

    private readonly VehicleSpec spec;
    private readonly SimulatorSettings settings;
    private readonly Queue<Command> delayed;
    private readonly double pedalGain,
        steerGain,
        slopeAcceleration;
    private double throttle,
        brake,
        shifting;

    public BicycleModel(VehicleSpec spec, SimulatorSettings settings, VehicleState start)
    {
        (this.spec, this.settings, State) = (spec, settings, start);
        (pedalGain, steerGain) = (1 - Math.Exp(-Dt / settings.PedalLag), 1 - Math.Exp(-Dt / settings.SteerLag));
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
        var sane = double.IsFinite(command.Throttle + command.Brake + command.Steer)
            ? command
            : new(0, 1, State.Steer / settings.SteerScale, Gear);
        for (var i = 0; i < Substeps; i++)
        {
            delayed.Enqueue(sane);
            Integrate(delayed.Dequeue());
        }
    }

    private void Integrate(Command command)
    {
        throttle += pedalGain * (Math.Clamp(command.Throttle, 0, 1) - throttle);
        brake += pedalGain * (Math.Clamp(command.Brake, 0, 1) - brake);
        Shift(command.Gear);
        var (speed, steer) = (NextSpeed(State.Speed), NextSteer(State.Steer, command.Steer));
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
            (Gear, shifting) = (wanted, 0);
        }
    }

    private double NextSteer(double steer, double commanded)
    {
        var target = Math.Clamp(commanded * settings.SteerScale, -spec.MaxSteer, spec.MaxSteer);
        return steer + Math.Clamp(steerGain * (target - steer), -spec.MaxSteerRate * Dt, spec.MaxSteerRate * Dt);
    }

    private double NextSpeed(double speed)
    {
        var direction =
            shifting > 0
                ? 0
                : Gear switch
                {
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
        var sense = Math.Sign(speed != 0 ? speed : push);
        var gain = Math.Clamp(sense * push - friction, -spec.MaxBraking, spec.MaxAcceleration);
        var magnitude = Math.Abs(speed) + gain * Dt;
        return magnitude > 0 ? sense * magnitude : 0;
    }
}
