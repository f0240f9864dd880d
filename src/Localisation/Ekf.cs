using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>
/// An extended Kalman filter with a constant turn rate and velocity (CTRV) model. Measurements are applied one scalar
/// at a time, so no matrix is inverted and nothing is allocated.
/// <code>
/// Prediction over dt, with speed v = WheelSpeed · WheelScale, yaw rate ω and mid-step heading m = Yaw + ω dt / 2:
///   X             ← X + v dt cos m      (exactly, the chord of the arc)
///   Y             ← Y + v dt sin m
///   Yaw           ← Yaw + ω dt
///   HeadingOffset ← HeadingOffset + HeadingDrift dt
///   P             ← F P Fᵀ + Q          F is the Jacobian of the above, with the chord taken as v dt
///
/// Correction by a measurement z with noise σ, model h and Jacobian H (one row):
///   y = z − h(x)                        innovation
///   S = H P Hᵀ + σ²                     its variance
///   K = P Hᵀ / S                        Kalman gain
///   x ← x + K y
///   P ← P − K H P
///
/// Mahalanobis gate: the normalised innovation squared, NIS = y² / S, must not exceed a limit.
/// </code>
/// </summary>
internal struct Ekf
{
    private const int Size = 12;

    /// <summary>The Mahalanobis gate of a scalar measurement: five standard deviations, squared.</summary>
    private const double MaxNis = 25;

    /// <summary>A value is significant beyond three standard deviations. This is the square of that.</summary>
    private const double SignificanceSquared = 9;

    private Vector mean;
    private Matrix covariance;

    public Pose Pose
    {
        readonly get => new(this[State.X], this[State.Y], this[State.Yaw]);
        set
        {
            this[State.X] = value.Position.X;
            this[State.Y] = value.Position.Y;
            this[State.Yaw] = value.Yaw;
        }
    }

    /// <summary>Over the map, in m/s; negative in reverse.</summary>
    public readonly double Speed => this[State.WheelSpeed] * this[State.WheelScale];

    /// <summary>
    /// The variance of the position along its worst axis: the larger eigenvalue of its covariance. It takes the delay
    /// of the fixes as known. A steady speed never shows that, and its error moves the car only along its own track.
    /// </summary>
    public readonly double PositionVariance
    {
        get
        {
            var byDelay = PositionByGpsDelay * Math.Sqrt(VarianceOf(State.ExtraGpsDelay));
            var xx = VarianceOf(State.X) - byDelay.X * byDelay.X;
            var yy = VarianceOf(State.Y) - byDelay.Y * byDelay.Y;
            var xy = covariance[(int)State.X][(int)State.Y] - byDelay.X * byDelay.Y;
            return (xx + yy) / 2 + double.Hypot((xx - yy) / 2, xy);
        }
    }

    /// <summary>How far the position would move if the fixes proved one second later, in m/s.</summary>
    public readonly Vec2 PositionByGpsDelay
    {
        get
        {
            ref readonly var withDelay = ref covariance[(int)State.ExtraGpsDelay];
            var variance = VarianceOf(State.ExtraGpsDelay);
            return variance > 0 ? new Vec2(withDelay[(int)State.X], withDelay[(int)State.Y]) / variance : default;
        }
    }

    /// <summary>The variance of the position across the heading, with the same proviso.</summary>
    public readonly double LateralVariance
    {
        get
        {
            var left = Vec2.Toward(this[State.Yaw]).Left;
            ReadOnlySpan<Term> across = [new(State.X, left.X), new(State.Y, left.Y)];
            var byDelay = PositionByGpsDelay.Dot(left);
            return Covariance(across, across) - byDelay * byDelay * VarianceOf(State.ExtraGpsDelay);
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
        var distance = Speed * dt;
        var turn = this[State.YawRate] * dt;
        var ahead = Vec2.Toward(this[State.Yaw] + turn / 2);

        // The derivatives of the new position.
        var byYaw = ahead.Left * distance;
        var byYawRate = byYaw * dt / 2;
        var bySpeed = ahead * (this[State.WheelScale] * dt);
        var byScale = ahead * (this[State.WheelSpeed] * dt);

        Pose = Pose.Advanced(distance, turn);
        this[State.HeadingOffset] += this[State.HeadingDrift] * dt;

        // The position's rows come before the yaw's, because they depend on the old yaw.
        Propagate(
            State.X,
            [
                new(State.Yaw, byYaw.X),
                new(State.YawRate, byYawRate.X),
                new(State.WheelSpeed, bySpeed.X),
                new(State.WheelScale, byScale.X),
            ]
        );
        Propagate(
            State.Y,
            [
                new(State.Yaw, byYaw.Y),
                new(State.YawRate, byYawRate.Y),
                new(State.WheelSpeed, bySpeed.Y),
                new(State.WheelScale, byScale.Y),
            ]
        );
        Propagate(State.Yaw, [new(State.YawRate, dt)]);
        Propagate(State.HeadingOffset, [new(State.HeadingDrift, dt)]);

        // A change is spread over the step, so the next reading corrects the pose as the trapezium rule would.
        AddProcessNoise(
            speedVariance,
            [new(State.WheelSpeed), new(State.X, bySpeed.X / 2), new(State.Y, bySpeed.Y / 2)]
        );
        AddProcessNoise(yawRateVariance, [new(State.YawRate), new(State.Yaw, dt / 2)]);
    }

    /// <summary>P ← P + variance · g gᵀ, for a direction g in the state space.</summary>
    public void AddProcessNoise(double variance, ReadOnlySpan<Term> direction)
    {
        foreach (var row in direction)
        {
            foreach (var column in direction)
            {
                covariance[(int)row.State][(int)column.State] += variance * (row.Weight * column.Weight);
            }
        }
    }

    /// <summary>Adds this variance to X and to Y, independently.</summary>
    public void AddPositionNoise(double variance)
    {
        AddProcessNoise(variance, [new(State.X)]);
        AddProcessNoise(variance, [new(State.Y)]);
    }

    /// <summary>Gives a state a value that is not correlated with the others.</summary>
    public void Set(State state, double value, double sigma)
    {
        for (var i = 0; i < Size; i++)
        {
            covariance[(int)state][i] = 0;
            covariance[i][(int)state] = 0;
        }

        this[state] = value;
        AddProcessNoise(sigma * sigma, [new(state)]);
    }

    public readonly double VarianceOf(State state) => covariance[(int)state][(int)state];

    /// <summary>The covariance of two weighted sums of states: a P bᵀ.</summary>
    public readonly double Covariance(ReadOnlySpan<Term> a, ReadOnlySpan<Term> b)
    {
        var withA = PHt(a);
        var sum = 0.0;
        foreach (var term in b)
        {
            sum += term.Weight * withA[(int)term.State];
        }

        return sum;
    }

    /// <summary>The Mahalanobis gate.</summary>
    public readonly bool IsWithinGate(double innovation, double sigma, ReadOnlySpan<Term> jacobian) =>
        innovation * innovation <= MaxNis * InnovationVariance(sigma, jacobian);

    /// <param name="innovation">What was measured less what the state predicts.</param>
    /// <param name="sigma">The standard deviation of the measurement's noise.</param>
    /// <param name="jacobian">H: the derivatives of the predicted measurement by the states.</param>
    public void Correct(double innovation, double sigma, ReadOnlySpan<Term> jacobian)
    {
        var pht = PHt(jacobian);
        var inverseS = 1 / InnovationVariance(sigma, jacobian);
        for (var i = 0; i < Size; i++)
        {
            mean[i] += pht[i] * inverseS * innovation;
            for (var j = 0; j < Size; j++)
            {
                covariance[i][j] -= pht[i] * pht[j] * inverseS;
            }
        }

        this[State.Yaw] = Angle.Wrap(this[State.Yaw]);
    }

    /// <summary>
    /// Conditions the mean on a state being zero: the others move as far as they are correlated with it. The covariance
    /// stays, because this is an assumption and not a measurement.
    /// </summary>
    public void AssumeZero(State state)
    {
        var pht = PHt([new(state)]);
        var scale = -this[state] / pht[(int)state];
        for (var i = 0; i < Size; i++)
        {
            mean[i] += pht[i] * scale;
        }

        this[State.Yaw] = Angle.Wrap(this[State.Yaw]);
    }

    /// <summary>Whether a weighted sum of states is more than three standard deviations from zero.</summary>
    public readonly bool IsSignificant(ReadOnlySpan<Term> terms)
    {
        var sum = 0.0;
        foreach (var term in terms)
        {
            sum += term.Weight * this[term.State];
        }

        return sum * sum > SignificanceSquared * Covariance(terms, terms);
    }

    private readonly double InnovationVariance(double sigma, ReadOnlySpan<Term> jacobian) =>
        Covariance(jacobian, jacobian) + sigma * sigma;

    /// <summary>P Hᵀ for one sparse row H: the covariance of each state with that weighted sum of states.</summary>
    private readonly Vector PHt(ReadOnlySpan<Term> row)
    {
        Vector product = default;
        foreach (var term in row)
        {
            for (var i = 0; i < Size; i++)
            {
                product[i] += term.Weight * covariance[(int)term.State][i];
            }
        }

        return product;
    }

    /// <summary>P ← F P Fᵀ, for an F that is the identity except for further terms in one state's row.</summary>
    private void Propagate(State state, ReadOnlySpan<Term> offDiagonal)
    {
        var pht = PHt(offDiagonal);
        var variance = Covariance(offDiagonal, offDiagonal);
        for (var i = 0; i < Size; i++)
        {
            covariance[(int)state][i] += pht[i];
            covariance[i][(int)state] += pht[i];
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
