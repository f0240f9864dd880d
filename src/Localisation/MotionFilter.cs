using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>What the filter estimates.</summary>
internal enum State
{
    X,
    Y,
    Yaw,

    /// <summary>As the wheels would report it. Times <see cref="WheelScale"/>, it is the speed over the map.</summary>
    WheelSpeed,
    YawRate,
    GyroBias,
    WheelScale,

    /// <summary>The IMU's heading less the car's.</summary>
    HeadingOffset,

    /// <summary>
    /// The car's curvature is this times what its steering implies, plus <see cref="CurvatureOffset"/>.
    /// </summary>
    CurvatureScale,
    CurvatureOffset,

    /// <summary>
    /// How fast <see cref="HeadingOffset"/> changes. Many IMUs only integrate their gyro, bias and all.
    /// </summary>
    HeadingDrift,
}

/// <summary>A sparse vector over the states, such as the gradient of a measurement.</summary>
internal readonly record struct Term(State State, double Weight = 1);

/// <summary>
/// The arithmetic of the extended Kalman filter: a car on an arc. Measurements come one number at a time, so nothing is
/// inverted and nothing allocated.
/// </summary>
internal struct MotionFilter
{
    private const int Size = 11;

    private Vector mean;
    private Matrix covariance;

    public Pose Pose
    {
        readonly get => new(this[State.X], this[State.Y], this[State.Yaw]);
        set => (this[State.X], this[State.Y], this[State.Yaw]) = (value.Position.X, value.Position.Y, value.Yaw);
    }

    public readonly double Speed => this[State.WheelSpeed] * this[State.WheelScale];

    /// <summary>The variance of the position along its worst axis.</summary>
    public readonly double PositionVariance
    {
        get
        {
            double xx = covariance[0][0],
                yy = covariance[1][1],
                xy = covariance[0][1];
            return (xx + yy) / 2 + double.Hypot((xx - yy) / 2, xy);
        }
    }

    /// <summary>The variance of the position across the heading.</summary>
    public readonly double LateralVariance
    {
        get
        {
            var left = Vec2.Toward(this[State.Yaw]).Left;
            ReadOnlySpan<Term> across = [new(State.X, left.X), new(State.Y, left.Y)];
            return Covariance(across, across);
        }
    }

    public readonly bool IsFinite =>
        Pose.Position.IsFinite && double.IsFinite(this[State.Yaw] + Speed + PositionVariance);

    public double this[State state]
    {
        readonly get => mean[(int)state];
        set => mean[(int)state] = value;
    }

    /// <summary>
    /// Moves on by <paramref name="dt"/> seconds, in which speed and yaw rate may change by the given variances.
    /// </summary>
    public void Predict(double dt, double speedVariance, double yawRateVariance)
    {
        double distance = Speed * dt,
            turn = this[State.YawRate] * dt;
        var ahead = Vec2.Toward(this[State.Yaw] + turn / 2);
        Vec2 byYaw = ahead.Left * distance,
            bySpeed = ahead * (this[State.WheelScale] * dt),
            byScale = ahead * (this[State.WheelSpeed] * dt);
        Pose = Pose.Advanced(distance, turn);
        Shear(
            State.X,
            [
                new(State.Yaw, byYaw.X),
                new(State.YawRate, byYaw.X * dt / 2),
                new(State.WheelSpeed, bySpeed.X),
                new(State.WheelScale, byScale.X),
            ]
        );
        Shear(
            State.Y,
            [
                new(State.Yaw, byYaw.Y),
                new(State.YawRate, byYaw.Y * dt / 2),
                new(State.WheelSpeed, bySpeed.Y),
                new(State.WheelScale, byScale.Y),
            ]
        );
        Shear(State.Yaw, [new(State.YawRate, dt)]);
        this[State.HeadingOffset] += this[State.HeadingDrift] * dt;
        Shear(State.HeadingOffset, [new(State.HeadingDrift, dt)]);

        // A change is spread over the step, so the next reading corrects the pose as the trapezium rule would.
        Loosen(speedVariance, [new(State.WheelSpeed), new(State.X, bySpeed.X / 2), new(State.Y, bySpeed.Y / 2)]);
        Loosen(yawRateVariance, [new(State.YawRate), new(State.Yaw, dt / 2)]);
    }

    /// <summary>Adds uncertainty along one direction of the state.</summary>
    public void Loosen(double variance, ReadOnlySpan<Term> direction)
    {
        foreach (var row in direction)
        {
            foreach (var column in direction)
            {
                covariance[(int)row.State][(int)column.State] += variance * (row.Weight * column.Weight);
            }
        }
    }

    public void LoosenPosition(double variance)
    {
        Loosen(variance, [new(State.X)]);
        Loosen(variance, [new(State.Y)]);
    }

    /// <summary>Gives a state a value that owes nothing to the others.</summary>
    public void Set(State state, double value, double sigma)
    {
        for (var i = 0; i < Size; i++)
        {
            covariance[i][(int)state] = covariance[(int)state][i] = 0;
        }

        this[state] = value;
        Loosen(sigma * sigma, [new(state)]);
    }

    public readonly double Covariance(ReadOnlySpan<Term> a, ReadOnlySpan<Term> b)
    {
        var (spread, sum) = (Spread(a), 0.0);
        foreach (var term in b)
        {
            sum += term.Weight * spread[(int)term.State];
        }

        return sum;
    }

    /// <summary>Whether a residual is within five standard deviations of nothing.</summary>
    public readonly bool Expects(double residual, double sigma, ReadOnlySpan<Term> gradient) =>
        residual * residual <= 25 * (Covariance(gradient, gradient) + sigma * sigma);

    /// <param name="residual">What was measured less what the state predicts.</param>
    public void Correct(double residual, double sigma, ReadOnlySpan<Term> gradient)
    {
        var spread = Spread(gradient);
        var weight = 1 / (Covariance(gradient, gradient) + sigma * sigma);
        for (var i = 0; i < Size; i++)
        {
            mean[i] += spread[i] * weight * residual;
            for (var j = 0; j < Size; j++)
            {
                covariance[i][j] -= spread[i] * spread[j] * weight;
            }
        }

        this[State.Yaw] = Angle.Wrap(this[State.Yaw]);
    }

    /// <summary>
    /// Sets a state to zero, and moves the others as far as they go with it. Nothing becomes more certain.
    /// </summary>
    public void AssumeZero(State state)
    {
        var spread = Spread([new(state)]);
        var weight = -this[state] / spread[(int)state];
        for (var i = 0; i < Size; i++)
        {
            mean[i] += spread[i] * weight;
        }

        this[State.Yaw] = Angle.Wrap(this[State.Yaw]);
    }

    /// <summary>Whether a sum of states is more than three standard deviations from zero.</summary>
    public readonly bool IsSignificant(ReadOnlySpan<Term> terms)
    {
        var sum = 0.0;
        foreach (var term in terms)
        {
            sum += term.Weight * this[term.State];
        }

        return sum * sum > 9 * Covariance(terms, terms);
    }

    /// <summary>The covariance of each state with a sum of states.</summary>
    private readonly Vector Spread(ReadOnlySpan<Term> terms)
    {
        Vector spread = default;
        foreach (var term in terms)
        {
            for (var i = 0; i < Size; i++)
            {
                spread[i] += term.Weight * covariance[(int)term.State][i];
            }
        }

        return spread;
    }

    /// <summary>Carries the covariance through the addition of a sum of other states to one state.</summary>
    private void Shear(State state, ReadOnlySpan<Term> added)
    {
        var (spread, variance) = (Spread(added), Covariance(added, added));
        for (var i = 0; i < Size; i++)
        {
            covariance[(int)state][i] += spread[i];
            covariance[i][(int)state] += spread[i];
        }

        covariance[(int)state][(int)state] += variance;
    }

    [InlineArray(Size)]
    private struct Vector
    {
        private double element;
    }

    [InlineArray(Size)]
    private struct Matrix
    {
        private Vector row;
    }
}
