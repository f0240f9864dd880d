using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Landscape;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Physics;

/// <summary>
/// The bicycle model about the rear axle, kinematic unless the conditions give the tyres a grip. Its actuators have a
/// dead time, a dead zone and a first-order lag.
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
    private readonly Conditions conditions;
    private readonly Tyres? tyres;
    private readonly Suspension? suspension;
    private readonly Queue<Command> delayedPedals;
    private readonly Queue<Command> delayedSteering;
    private readonly double pedalGain;
    private readonly double steerGain;
    private readonly double slopeAcceleration;
    private double throttle;
    private double brake;
    private double shifting;

    public BicycleModel(
        VehicleSpec spec,
        SimulatorSettings settings,
        VehicleState start,
        Conditions? conditions = null,
        Terrain? terrain = null
    )
    {
        this.spec = spec;
        this.settings = settings;
        this.conditions = conditions ?? Conditions.Ideal;
        tyres = conditions?.Grip is { } grip ? new(spec.Wheelbase, grip) : null;
        suspension = terrain is null ? null : new(spec, terrain, this.conditions.Sway, start.Pose);
        State = start with { Attitude = suspension?.Body ?? default };
        pedalGain = 1 - Math.Exp(-Dt / (conditions?.PedalLag ?? settings.PedalLag));
        steerGain = 1 - Math.Exp(-Dt / (conditions?.SteerLag ?? settings.SteerLag));
        slopeAcceleration = -Gravity * Math.Sin(Math.Atan(settings.Grade));
        Gear = start.Speed < 0 ? Gear.Reverse : Gear.Drive;

        // Until the first command arrives, a standing car is held and a moving one coasts.
        brake = start.Speed == 0 ? 1 : 0;
        Queue<Command> DelayLine(double? delay) =>
            new(Enumerable.Repeat(new Command(0, brake, 0, Gear), (int)Math.Round((delay ?? spec.Delay) / Dt)));

        delayedPedals = DelayLine(conditions?.PedalDelay);
        delayedSteering = DelayLine(conditions?.SteerDelay);
    }

    public VehicleState State { get; private set; }

    /// <summary>The gear that is engaged, which trails the commanded one.</summary>
    public Gear Gear { get; private set; }

    /// <summary>The wheel angle as the car's own sensor gives it, which has the errors of the steering.</summary>
    public double ReportedSteer => (State.Steer - conditions.SteerOffset) / SteerScale;

    private double SteerScale => conditions.SteerScale ?? settings.SteerScale;

    public void Step(Command command)
    {
        var valid = double.IsFinite(command.Throttle + command.Brake + command.Steer)
            ? command
            : new(0, 1, ReportedSteer, Gear);
        for (var i = 0; i < Substeps; i++)
        {
            delayedPedals.Enqueue(valid);
            delayedSteering.Enqueue(valid);
            Integrate(delayedPedals.Dequeue() with { Steer = delayedSteering.Dequeue().Steer });
        }
    }

    private void Integrate(Command command)
    {
        throttle += pedalGain * (PastDeadZone(command.Throttle) - throttle);
        brake += pedalGain * (PastDeadZone(command.Brake) - brake);
        Shift(command.Gear);
        var speed = NextSpeed(State.Speed);
        var steer = NextSteer(State.Steer, command.Steer);
        var next = Moved(speed, steer);
        var yawRate = speed * spec.CurvatureAt(steer) + next.SlipYawRate;
        suspension?.Step(next.Pose, new((speed - State.Speed) / Dt, speed * yawRate), Dt);
        State = next with { Attitude = suspension?.Body ?? default };
    }

    private double PastDeadZone(double pedal) =>
        Math.Max(0, Math.Clamp(pedal, 0, 1) - conditions.DeadZone) / (1 - conditions.DeadZone);

    private VehicleState Moved(double speed, double steer)
    {
        // The wheels roll along the slope, and the map is level.
        var distance = (State.Speed + speed) / 2 * Dt * Math.Cos(suspension?.Ground.Pitch ?? 0);
        if (tyres is null)
        {
            var turn = distance * spec.CurvatureAt((State.Steer + steer) / 2);
            return new(State.Pose.Advanced(distance, turn), speed, steer);
        }

        tyres.Step(speed, steer, Dt);
        var rolled = State.Pose.Advanced(distance, tyres.YawRate * Dt);
        var slid = new Pose(rolled.ToMap(new(0, tyres.LateralSpeed * Dt)), rolled.Yaw);
        return new(slid, speed, steer) { SlipYawRate = tyres.YawRate - speed * spec.CurvatureAt(steer) };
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
        var target = Math.Clamp(commanded * SteerScale + conditions.SteerOffset, -spec.MaxSteer, spec.MaxSteer);
        var error = target - steer;
        var pastDeadZone = error - Math.Clamp(error, -conditions.SteerDeadZone, conditions.SteerDeadZone);
        return steer + Math.Clamp(steerGain * pastDeadZone, -spec.MaxSteerRate * Dt, spec.MaxSteerRate * Dt);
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
        var motor = direction * throttle * spec.MaxAcceleration * (conditions.Throttle ?? settings.PedalScale);
        var push = motor + slopeAcceleration + Gravity * Math.Sin(suspension?.Ground.Pitch ?? 0);
        var brakeShare = Gear == Gear.Park ? 1 : brake * (conditions.Brakes ?? settings.PedalScale);
        var braking = Math.Min(brakeShare * spec.MaxBraking, tyres?.MaxDeceleration ?? double.PositiveInfinity);
        var friction = braking + RollingDeceleration + AirDragPerMetre * speed * speed;

        // Friction opposes the motion, or at rest the push; it can stop the car but never turn it back.
        var sign = Math.Sign(speed != 0 ? speed : push);
        var gain = Math.Clamp(sign * push - friction, -spec.MaxBraking, spec.MaxAcceleration);
        var magnitude = Math.Abs(speed) + gain * Dt;
        return magnitude > 0 ? sign * magnitude : 0;
    }
}
