using MathNet.Numerics.LinearAlgebra;
using Tiller.Core.Geometry;

namespace Tiller.Localisation.Tests;

/// <summary>
/// The filter's sparse arithmetic against the textbook equations in dense matrices, on random states.
/// </summary>
public class EkfTests
{
    private const double Tolerance = 1e-9;

    private static readonly State[] States = Enum.GetValues<State>();
    private static readonly Matrix<double> Identity = Matrix<double>.Build.DenseIdentity(States.Length);

    [Fact]
    public void Predict_gives_F_P_Ft_plus_Q() =>
        ForManySeeds(random =>
        {
            var filter = RandomFilter(random);
            var dt = Between(random, 0.001, 0.03);
            var speedVariance = Between(random, 0, 1);
            var yawRateVariance = Between(random, 0, 1);
            var x = MeanOf(filter);
            var f = NumericJacobian(state => Move(state, dt), x);

            // A change in the middle of the step has half of the effect on the pose that it would have at its start.
            Matrix<double> NoiseOf(State state, double variance)
            {
                var effect = (f.Column((int)state) + Identity.Column((int)state)) / 2;
                if (state == State.YawRate)
                {
                    // The filter leaves out the effect on the position, which is of second order in dt.
                    effect[(int)State.X] = 0;
                    effect[(int)State.Y] = 0;
                }

                return variance * effect.OuterProduct(effect);
            }

            var q = NoiseOf(State.WheelSpeed, speedVariance) + NoiseOf(State.YawRate, yawRateVariance);
            var expected = f * CovarianceOf(filter) * f.Transpose() + q;

            filter.Predict(dt, speedVariance, yawRateVariance);

            // The mean moves along the chord of the arc, which is slightly shorter than v dt.
            AssertSameState(Move(x, dt), MeanOf(filter), tolerance: 1e-4);
            AssertClose(expected, CovarianceOf(filter), tolerance: 1e-6);
        });

    [Fact]
    public void Correct_gives_the_Kalman_update_in_Joseph_form() =>
        ForManySeeds(random =>
        {
            var filter = RandomFilter(random);
            var terms = RandomTerms(random);
            var innovation = Between(random, -3, 3);
            var sigma = Between(random, 0.001, 2);
            var p = CovarianceOf(filter);
            var h = Dense(terms).ToRowMatrix();
            var k = p * h.Transpose() * (h * p * h.Transpose() + sigma * sigma).Inverse();
            var kept = Identity - k * h;
            var expectedMean = MeanOf(filter) + k.Column(0) * innovation;
            var expectedCovariance = kept * p * kept.Transpose() + k * k.Transpose() * (sigma * sigma);

            filter.Correct(innovation, sigma, terms);

            AssertSameState(expectedMean, MeanOf(filter));
            AssertClose(expectedCovariance, CovarianceOf(filter));
        });

    [Fact]
    public void Two_scalar_corrections_equal_one_joint_correction() =>
        ForManySeeds(random =>
        {
            var filter = RandomFilter(random);
            Term[] first = [new(State.X), new(State.WheelSpeed, Between(random, -1, 1))];
            Term[] second = [new(State.Y), new(State.WheelSpeed, Between(random, -1, 1))];
            var sigma = Between(random, 0.01, 1);
            var x = MeanOf(filter);
            var p = CovarianceOf(filter);
            var h = Matrix<double>.Build.DenseOfRowVectors(Dense(first), Dense(second));
            var z = h * x + Vector<double>.Build.Dense(2, _ => Between(random, -1, 1));
            var r = Matrix<double>.Build.DenseIdentity(2) * (sigma * sigma);
            var k = p * h.Transpose() * (h * p * h.Transpose() + r).Inverse();

            filter.Correct(z[0] - h.Row(0) * MeanOf(filter), sigma, first);
            filter.Correct(z[1] - h.Row(1) * MeanOf(filter), sigma, second);

            AssertSameState(x + k * (z - h * x), MeanOf(filter));
            AssertClose((Identity - k * h) * p, CovarianceOf(filter));
        });

    [Fact]
    public void The_gate_is_at_five_standard_deviations_of_the_innovation() =>
        ForManySeeds(random =>
        {
            var filter = RandomFilter(random);
            var terms = RandomTerms(random);
            var sigma = Between(random, 0.001, 2);
            var h = Dense(terms);
            var deviation = Math.Sqrt(h * CovarianceOf(filter) * h + sigma * sigma);

            Assert.True(filter.IsWithinGate(-4.999 * deviation, sigma, terms));
            Assert.False(filter.IsWithinGate(5.001 * deviation, sigma, terms));
        });

    [Fact]
    public void The_position_variance_is_the_larger_eigenvalue_given_the_delay_of_the_fixes() =>
        ForManySeeds(random =>
        {
            var filter = RandomFilter(random);
            var covariance = CovarianceOf(filter);
            var withDelay = covariance.Column((int)State.ExtraGpsDelay);
            var given = covariance - withDelay.OuterProduct(withDelay) / withDelay[(int)State.ExtraGpsDelay];
            var eigenvalues = given.SubMatrix(0, 2, 0, 2).Evd().EigenValues;

            Assert.Equal(eigenvalues.Max(value => value.Real), filter.PositionVariance, Tolerance);
        });

    [Fact]
    public void The_covariance_stays_positive_definite_over_a_long_run()
    {
        var random = new Random(1);
        var filter = RandomFilter(random);
        for (var step = 0; step < 5000; step++)
        {
            filter.Predict(0.02, speedVariance: 0.01, yawRateVariance: 0.01);
            filter.Correct(Between(random, -0.01, 0.01), sigma: 0.05, RandomTerms(random));
        }

        var p = CovarianceOf(filter);
        AssertClose(p.Transpose(), p);
        Assert.All(p.Evd(Symmetricity.Symmetric).EigenValues, value => Assert.True(value.Real > 0));
    }

    private static void ForManySeeds(Action<Random> check) =>
        Assert.All(Enumerable.Range(1, 200), seed => check(new(seed)));

    private static double Between(Random random, double low, double high) => low + (high - low) * random.NextDouble();

    private static Ekf RandomFilter(Random random)
    {
        var filter = new Ekf();
        foreach (var state in States)
        {
            var value = state switch
            {
                State.X or State.Y or State.WheelSpeed => Between(random, -20, 20),
                State.Yaw => Between(random, -Math.PI, Math.PI),
                State.WheelScale or State.CurvatureScale => Between(random, 0.9, 1.1),
                _ => Between(random, -1, 1),
            };
            filter.Set(state, value, Between(random, 0.01, 1));
        }

        // Correlate every state with every other.
        for (var i = 0; i < 3; i++)
        {
            filter.AddProcessNoise(0.3, Array.ConvertAll(States, state => new Term(state, Between(random, -1, 1))));
        }

        return filter;
    }

    private static Term[] RandomTerms(Random random) =>
        Array.ConvertAll(random.GetItems(States, random.Next(1, 4)), state => new Term(state, Between(random, -2, 2)));

    /// <summary>The motion model, with the heading of the middle of the step.</summary>
    private static Vector<double> Move(Vector<double> x, double dt)
    {
        var distance = x[(int)State.WheelSpeed] * x[(int)State.WheelScale] * dt;
        var turn = x[(int)State.YawRate] * dt;
        var next = x.Clone();
        next[(int)State.X] += distance * Math.Cos(x[(int)State.Yaw] + turn / 2);
        next[(int)State.Y] += distance * Math.Sin(x[(int)State.Yaw] + turn / 2);
        next[(int)State.Yaw] += turn;
        next[(int)State.HeadingOffset] += x[(int)State.HeadingDrift] * dt;
        return next;
    }

    /// <summary>By central differences, so that the test shares no derivative with the filter.</summary>
    private static Matrix<double> NumericJacobian(Func<Vector<double>, Vector<double>> function, Vector<double> x)
    {
        const double Step = 1e-4;
        var columns = Identity
            .EnumerateColumns()
            .Select(unit => (function(x + Step * unit) - function(x - Step * unit)) / (2 * Step));
        return Matrix<double>.Build.DenseOfColumnVectors(columns);
    }

    private static Vector<double> Dense(Term[] terms) =>
        Vector<double>.Build.Dense(States.Length, i =>
            terms.Where(term => term.State == States[i]).Sum(term => term.Weight)
        );

    private static Vector<double> MeanOf(Ekf filter) =>
        Vector<double>.Build.Dense(States.Length, i => filter[States[i]]);

    private static Matrix<double> CovarianceOf(Ekf filter) =>
        Matrix<double>.Build.Dense(States.Length, States.Length, (i, j) =>
            filter.Covariance([new(States[i])], [new(States[j])])
        );

    private static void AssertSameState(Vector<double> expected, Vector<double> actual, double tolerance = Tolerance)
    {
        var error = actual - expected;
        error[(int)State.Yaw] = Angle.Wrap(error[(int)State.Yaw]);
        Assert.InRange(error.InfinityNorm(), 0, tolerance);
    }

    private static void AssertClose(Matrix<double> expected, Matrix<double> actual, double tolerance = Tolerance) =>
        Assert.InRange((actual - expected).InfinityNorm(), 0, tolerance);
}
