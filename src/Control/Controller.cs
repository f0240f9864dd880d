using Tiller.Control.Settings;
using Tiller.Control.Trackers;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Control;

/// <summary>The newest of everything. Ego and plan are null until the first arrives.</summary>
/// <param name="Learnt">Null for a car that keeps to its data sheet.</param>
internal sealed record ControlInput(
    double Time,
    EgoState? Ego,
    Plan? Plan,
    Restriction? Restriction = null,
    VehicleResponse? Learnt = null
);

/// <summary>
/// Turns the trajectory into pedals, steering and gear. It answers every input, if only with the brake.
/// <see cref="ControlStateMachine"/> shows when the car stops, is held and goes.
/// </summary>
internal sealed class Controller(ControlSettings settings, VehicleSpec vehicle) : IStage<ControlInput, ControlOutput>
{
    /// <summary>Rolling against the path's direction faster than this calls for the brake, in m/s.</summary>
    private const double MaxRollbackSpeed = 0.1;

    /// <summary>At the stop, the holding brake takes over from the speed controller below this speed, in m/s.</summary>
    private const double HoldingSpeed = 3 * Kinematics.StandstillSpeed;

    /// <summary>
    /// A rolling car drives on until it is this close to the stop, in wheelbases. It is small because the errors at the
    /// cusps of a manoeuvre add up.
    /// </summary>
    private const double RollingStopTolerance = 0.002;

    /// <summary>A standing car does not move off for less than this distance, in wheelbases.</summary>
    private const double StandingStopTolerance = 0.007;

    private readonly IPathTracker tracker = TrackerCatalogue.Create(settings, vehicle);
    private readonly SpeedController speedController = new(settings, vehicle);
    private readonly SlopeEstimator slope = new();
    private readonly SteeringReadiness steering = new();
    private VehicleModel car = new(vehicle);
    private ControlOutput? last;

    private ControlState State => last?.State ?? ControlStateMachine.Initial;

    public void Resume(ControlOutput last)
    {
        this.last = last;
        speedController.Reset(last.Integral);
        slope.Error = last.SlopeError;
    }

    public ControlOutput Process(ControlInput input)
    {
        car = new(vehicle, input.Learnt);
        var decision = Decide(input);
        var sequence = (last?.Sequence ?? 0) + 1;
        var effectiveSteer = car.SteerOf(decision.Command.Steer, input.Ego?.Speed ?? 0);
        var sent = new SentCommand(input.Time, effectiveSteer, decision.Acceleration);
        var egoTime = input.Ego?.CaptureTime ?? input.Time;
        last = new(input.Time, sequence, decision.Command)
        {
            State = decision.State,
            TargetSpeed = decision.TargetSpeed,
            Reason = input.Restriction?.Reason ?? decision.Reason,
            Plan = input.Plan,
            Integral = speedController.Integral,
            SlopeError = slope.Error,
            InFlight = LatencyCompensation.Append(last?.InFlight ?? [], sent, egoTime, car),
        };
        return last;
    }

    private static bool MovesAgainstGear(EgoState ego, DrivePath path)
    {
        var rollsBack = ego.Speed * path.Direction < -MaxRollbackSpeed;
        var rollsInWrongGear = ego.Gear != path.Gear && !Kinematics.IsStanding(ego.Speed);
        return rollsBack || rollsInWrongGear;
    }

    private static SpeedTarget TargetAt(Trajectory trajectory, double along, Restriction? restriction)
    {
        var (speed, acceleration) = trajectory.At(along);
        var target = new SpeedTarget(speed, acceleration, trajectory.StopAt - along, trajectory.DangerAt - along);
        if (restriction is not null && restriction.MaxSpeed < speed)
        {
            return target with { Speed = restriction.MaxSpeed, Acceleration = 0 };
        }

        return target with
        {
            GentleBraking = trajectory.GentleBraking,
        };
    }

    private Decision Decide(ControlInput input)
    {
        if (input is not { Ego: { } ego, Plan: { } plan })
        {
            var cause = input.Ego is null ? StopCause.NoPosition : StopCause.NoPlan;
            return Hold(ControlState.Holding, last?.Command.Steer ?? 0, input.Ego?.Gear ?? Gear.Drive, cause);
        }

        if (ego.Manual)
        {
            speedController.Reset();
            var released = new Command(Throttle: 0, Brake: 0, ego.Steer, ego.Gear);
            return new(ControlState.Manual, released, Acceleration: 0, TargetSpeed: 0, StopCause.ManualDriving);
        }

        slope.Observe(ego, last?.Command ?? default, car);
        if (MovesAgainstGear(ego, plan.Trajectory.Path))
        {
            return Hold(ControlState.Holding, last?.Command.Steer ?? ego.Steer, ego.Gear, StopCause.AgainstGear);
        }

        return Track(plan, ego, input);
    }

    private Decision Track(Plan plan, EgoState ego, ControlInput input)
    {
        // The speed is decided for where the car will be when the pedals take effect.
        var path = plan.Trajectory.Path;
        var predicted = LatencyCompensation.Predict(ego, last?.InFlight, input.Time + car.PedalDelay, car);
        var along = path.Project(predicted.Pose.Position);
        var speed = predicted.Speed * path.Direction;
        var target = TargetAt(plan.Trajectory, along, input.Restriction);
        var steer = SteerAlong(path, ego, input.Time);

        steering.Observe(input.Time, ego.Steer);
        var isStanding = Kinematics.IsStanding(ego.Speed);
        var conditions = new ControlConditions(
            HasArrived: IsAtStop(target, isStanding) && speed < HoldingSpeed,
            IsStanding: isStanding,
            IsInWrongGear: ego.Gear != path.Gear,
            IsStillSteering: steering.IsStillSteering(input.Time, car.FeedbackOf(steer), ego.Steer)
        );
        if (ControlStateMachine.NextAtRest(State, conditions) is { } atRest)
        {
            return Hold(atRest, steer, path.Gear, plan.Why);
        }

        var elapsed = input.Time - (last?.CaptureTime ?? input.Time);
        var acceleration = speedController.Update(target, speed, elapsed, car);
        var gravity = slope.Acceleration(ego) * path.Direction;
        var pedalAcceleration =
            acceleration
            + speedController.SlopeCompensation(acceleration, gravity)
            - SpeedController.RunawayBraking(target, speed, gravity);
        var (throttle, brake) = car.PedalsFor(pedalAcceleration);
        var command = new Command(throttle, brake, steer, path.Gear);

        // The integral only cancels drag and pedal errors, so it is not expected to accelerate the car.
        var beyondPedals = pedalAcceleration - Math.Clamp(pedalAcceleration, -car.MaxBraking, car.MaxAcceleration);
        var expectedAcceleration = acceleration - speedController.Integral - beyondPedals;
        return new(ControlStateMachine.NextInMotion(command), command, expectedAcceleration, target.Speed, plan.Why);
    }

    /// <summary>The steering command, for where the car will be when it takes effect.</summary>
    private double SteerAlong(DrivePath path, EgoState ego, double now)
    {
        var (pose, speed) = LatencyCompensation.Predict(ego, last?.InFlight, now + car.Response.SteeringDelay, car);
        var wanted = tracker.Steer(path, path.Project(pose.Position), pose, Math.Abs(speed));
        return Math.Clamp(car.CommandFor(wanted, speed), -vehicle.MaxSteer, vehicle.MaxSteer);
    }

    private bool IsAtStop(SpeedTarget target, bool isStanding)
    {
        var tolerance = (isStanding ? StandingStopTolerance : RollingStopTolerance) * vehicle.Wheelbase;
        return target.Speed < Kinematics.StandstillSpeed || target.DistanceToStop < tolerance;
    }

    private Decision Hold(ControlState state, double steer, Gear gear, StopReason? reason)
    {
        speedController.Reset();

        // Weak brakes get more pedal, but strong ones no less.
        var brake = Math.Max(Command.FirmBrake, car.PedalsFor(-Command.FirmBrake * vehicle.MaxBraking).Brake);
        var command = new Command(Throttle: 0, brake, steer, gear);
        return new(state, command, car.AccelerationOf(command), TargetSpeed: 0, reason);
    }

    /// <param name="Acceleration">What the command is expected to give, in the gear's direction, in m/s².</param>
    private readonly record struct Decision(
        ControlState State,
        Command Command,
        double Acceleration,
        double TargetSpeed,
        StopReason? Reason
    );
}
