namespace Tiller.Simulation.Physics;

/// <summary>
/// The lateral dynamics of a single-track model whose tyres slip and saturate. Half of the mass sits on each axle, so
/// each axle's force accelerates that axle alone.
/// </summary>
internal sealed class Tyres(double wheelbase, double grip)
{
    private const double Gravity = 9.81;

    /// <summary>
    /// Cornering stiffness: lateral force over load, for each radian of slip. The softer front makes the car
    /// understeer, by 1.3° for each g.
    /// </summary>
    private const double FrontStiffness = 10.5;

    private const double RearStiffness = 14;

    /// <summary>In m/s. A slip angle has no meaning near standstill, so below this the tyres do not slip.</summary>
    private const double MinSlipSpeed = 2;

    /// <summary>Of the rear axle, to the left.</summary>
    public double LateralSpeed { get; private set; }

    public double YawRate { get; private set; }

    public double MaxDeceleration => grip * Gravity;

    public void Step(double speed, double steer, double seconds)
    {
        if (speed < MinSlipSpeed)
        {
            LateralSpeed = 0;
            YawRate = speed * Math.Tan(steer) / wheelbase;
            return;
        }

        var frontSlip = steer - Math.Atan2(LateralSpeed + wheelbase * YawRate, speed);
        var front = LateralAcceleration(FrontStiffness, frontSlip) * Math.Cos(steer);
        var rear = LateralAcceleration(RearStiffness, -Math.Atan2(LateralSpeed, speed));
        LateralSpeed += (rear - speed * YawRate) * seconds;
        YawRate += (front - rear) / wheelbase * seconds;
    }

    private double LateralAcceleration(double stiffness, double slip) =>
        grip * Gravity * Math.Tanh(stiffness * slip / grip);
}
