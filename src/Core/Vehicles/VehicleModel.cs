using Tiller.Core.Messages;

namespace Tiller.Core.Vehicles;

/// <summary>
/// A data sheet with what has been learnt about the car: it converts between commands and their effects. An effective
/// steering angle is the one with which the kinematic bicycle model turns as the car does.
/// </summary>
internal readonly struct VehicleModel(VehicleSpec sheet, VehicleResponse? learnt = null)
{
    /// <summary>In m/s².</summary>
    public const double Gravity = 9.81;

    /// <summary>
    /// Brakes that seem this share weaker than the data sheet's count as sound: the estimate is no more exact, and each
    /// stopping distance has a larger reserve. From twice this share on, the whole weakness counts.
    /// </summary>
    private const double BrakeTolerance = 0.05;

    /// <summary>A smaller pitch may be the IMU's noise or its mounting, in radians.</summary>
    private const double PitchTolerance = 0.01;

    /// <summary>The pitch may be wrong, so a descent takes away no more than this share of the braking.</summary>
    private const double MaxShareLostToSlope = 0.3;

    /// <summary>
    /// A pedal crosses its dead zone over this acceleration, in m/s², so that noise does not throw it to and fro.
    /// </summary>
    private const double DeadZoneRamp = 0.05;

    /// <summary>
    /// An oversteering car would be unstable at some speed. Its steering is never reduced below this.
    /// </summary>
    private const double MinUndersteerFactor = 0.7;

    public VehicleSpec Sheet => sheet;

    public VehicleResponse Response { get; } = learnt ?? VehicleResponse.Of(sheet);

    /// <summary>At full throttle on level ground, in m/s².</summary>
    public double MaxAcceleration => Response.ThrottleGain * sheet.MaxAcceleration;

    /// <summary>At full brake on level ground, in m/s².</summary>
    public double MaxBraking => Response.BrakeGain * sheet.MaxBraking;

    /// <summary>The delay of the slower pedal, in seconds.</summary>
    public double PedalDelay => Math.Max(Response.ThrottleDelay, Response.BrakeDelay);

    /// <summary>The brakes' delay for a stopping distance, in seconds. Never less than the data sheet's.</summary>
    public double ReliableBrakeDelay => Math.Max(sheet.Delay, Response.BrakeDelay);

    public static double PastDeadZone(double pedal, double deadZone) => Math.Max(0, pedal - deadZone) / (1 - deadZone);

    /// <summary>Full braking for a stopping distance, in m/s². Never more than the data sheet's.</summary>
    /// <param name="ego">Gives the slope in the direction of the gear.</param>
    public double ReliableBraking(EgoState ego)
    {
        var weakness = Math.Max(0, 1 - Response.BrakeGain);
        var counted = Math.Clamp(2 * (weakness - BrakeTolerance), 0, weakness);
        var onLevelGround = (1 - counted) * sheet.MaxBraking;
        var descent = (ego.Gear == Gear.Reverse ? -ego.Pitch : ego.Pitch) - PitchTolerance;
        var lostToSlope = descent > 0 ? Math.Min(Gravity * descent, MaxShareLostToSlope * onLevelGround) : 0;
        return onLevelGround - lostToSlope;
    }

    /// <summary>The data sheet, with the braking and the delay that can be relied on here.</summary>
    public VehicleSpec Reliable(EgoState ego) =>
        sheet with
        {
            MaxBraking = ReliableBraking(ego),
            Delay = ReliableBrakeDelay,
        };

    /// <summary>What the pedals give on level ground, along the gear's direction, in m/s².</summary>
    public double AccelerationOf(Command command) =>
        PastDeadZone(command.Throttle, Response.PedalDeadZone) * MaxAcceleration
        - PastDeadZone(command.Brake, Response.PedalDeadZone) * MaxBraking;

    /// <summary>The inverse of <see cref="AccelerationOf"/>, as far as the pedals reach.</summary>
    public (double Throttle, double Brake) PedalsFor(double acceleration)
    {
        var magnitude = Math.Abs(acceleration);
        var share = magnitude / (acceleration > 0 ? MaxAcceleration : MaxBraking);
        var deadTravel = Response.PedalDeadZone * Math.Min(1, magnitude / DeadZoneRamp);
        var pedal = Math.Min(1, deadTravel + share * (1 - deadTravel));
        return acceleration > 0 ? (pedal, 0) : (0, pedal);
    }

    /// <summary>The effective angle that a steering command gives at a speed.</summary>
    public double SteerOf(double command, double speed) =>
        (Response.SteeringScale * command + Response.SteeringOffset) / UndersteerFactor(speed);

    /// <summary>The effective angle now, from the one that the car reports.</summary>
    public double SteerOf(EgoState ego) =>
        SteerOf((ego.Steer - Response.FeedbackOffset) / Response.FeedbackScale, ego.Speed);

    /// <summary>The steering command for an effective angle at a speed.</summary>
    public double CommandFor(double steer, double speed) =>
        (steer * UndersteerFactor(speed) - Response.SteeringOffset) / Response.SteeringScale;

    /// <summary>The angle that the car reports once it has followed a steering command.</summary>
    public double FeedbackOf(double command) => Response.FeedbackScale * command + Response.FeedbackOffset;

    /// <summary>The wheel angle of a steady turn over the kinematic one: 1 + K v² / L.</summary>
    public static double UndersteerFactor(double understeer, double speed, double wheelbase) =>
        Math.Max(MinUndersteerFactor, 1 + understeer * speed * speed / wheelbase);

    private double UndersteerFactor(double speed) => UndersteerFactor(Response.Understeer, speed, sheet.Wheelbase);
}
