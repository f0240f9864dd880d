namespace Tiller.Control.Learning;

/// <summary>
/// Multiple-model estimation with fading memory. Each point of a grid is one model, y = a x₁ + b x₂, whose regressors
/// depend on the point: on a delay, say. Least squares fits a and b for each model, and the most probable model wins.
/// Unlike a Kalman filter it has no local minima, so a brake that is late is not mistaken for one that is weak.
/// </summary>
internal sealed class ModelBank
{
    /// <summary>An axis is measured once all models this many steps from the best fit clearly worse.</summary>
    private const int DistinctSteps = 3;

    /// <summary>Clearly worse, in chi-squared: three standard deviations.</summary>
    private const double DistinctCost = 9;

    private readonly Coefficient a;
    private readonly Coefficient b;
    private readonly GridAxis[] axes;
    private readonly double forgottenShare;
    private readonly Sums[] sums;

    /// <summary>Each model's place on each axis. The last axis runs fastest.</summary>
    private readonly int[][] places;

    /// <summary>The chi-squared of each model, without the cost of its place on the grid.</summary>
    private readonly double[] misfits;
    private double sumYY;
    private double samples;

    /// <summary>
    /// By how much the best model's residuals exceed the stated variance. Samples that no model explains lose their
    /// weight by it.
    /// </summary>
    private double noiseFactor = 1;

    /// <param name="a">The coefficient of x₁.</param>
    /// <param name="b">That of x₂.</param>
    /// <param name="memory">In samples.</param>
    /// <param name="axes">The grid.</param>
    public ModelBank(Coefficient a, Coefficient b, double memory, params GridAxis[] axes)
    {
        this.a = a;
        this.b = b;
        this.axes = axes;
        forgottenShare = 1 / memory;
        var count = axes.Aggregate(1, (product, axis) => product * axis.Values.Length);
        sums = new Sums[count];
        misfits = new double[count];
        places = new int[axes.Length][];
        var stride = count;
        foreach (var (index, axis) in axes.Index())
        {
            stride /= axis.Values.Length;
            places[index] = [.. Enumerable.Range(0, count).Select(model => model / stride % axis.Values.Length)];
        }

        X1 = new double[count];
        X2 = new double[count];
    }

    /// <summary>
    /// Each model's first regressor, to be filled in before <see cref="Add"/>. The last axis runs fastest.
    /// </summary>
    public double[] X1 { get; }

    /// <summary>The same for the second.</summary>
    public double[] X2 { get; }

    /// <summary>Takes one sample, and updates the coefficients and the axes.</summary>
    /// <param name="y">What was measured.</param>
    /// <param name="sigma">Its error, with that of the models.</param>
    public void Add(double y, double sigma)
    {
        var weight = 1 / (sigma * sigma);
        var kept = 1 - forgottenShare;
        sumYY = kept * sumYY + weight * y * y;
        samples = kept * samples + 1;
        var best = 0;
        var leastCost = double.PositiveInfinity;
        for (var model = 0; model < sums.Length; model++)
        {
            sums[model].Add(X1[model], X2[model], y, weight, kept);
            misfits[model] = Solve(sums[model]).Misfit;
            var cost = misfits[model] + CostOfPlace(model);
            if (cost < leastCost)
            {
                leastCost = cost;
                best = model;
            }
        }

        Adopt(best);
    }

    private double CostOfPlace(int model)
    {
        var cost = 0.0;
        for (var i = 0; i < axes.Length; i++)
        {
            cost += axes[i].CostOf(places[i][model]);
        }

        return cost;
    }

    /// <summary>
    /// The priors take over what is forgotten, so that a figure which no sample shows keeps its value.
    /// </summary>
    private void Adopt(int best)
    {
        var fit = Solve(sums[best]);
        a.Update(fit.A, fit.VarianceOfA);
        b.Update(fit.B, fit.VarianceOfB);
        a.Remember(forgottenShare);
        b.Remember(forgottenShare);
        for (var i = 0; i < axes.Length; i++)
        {
            axes[i].Value = axes[i].Values[places[i][best]];
            axes[i].IsMeasured = axes[i].IsMeasured || IsDistinct(best, places[i]);
            axes[i].Remember(forgottenShare);
        }

        noiseFactor = Math.Max(1, sums[best].SquaredResiduals(fit.A, fit.B, sumYY) / samples);
    }

    private bool IsDistinct(int best, int[] placeOf)
    {
        for (var model = 0; model < misfits.Length; model++)
        {
            var isFar = Math.Abs(placeOf[model] - placeOf[best]) >= DistinctSteps;
            if (isFar && misfits[model] < misfits[best] + DistinctCost)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The normal equations with the priors, a 2 × 2 system.</summary>
    private Fit Solve(in Sums model)
    {
        var trust = 1 / noiseFactor;
        var m11 = trust * model.X1X1 + a.Precision;
        var m22 = trust * model.X2X2 + b.Precision;
        var m12 = trust * model.X1X2;
        var r1 = trust * model.X1Y + a.Precision * a.Expected;
        var r2 = trust * model.X2Y + b.Precision * b.Expected;
        var inverseDeterminant = 1 / (m11 * m22 - m12 * m12);
        var fittedA = a.Bounded((m22 * r1 - m12 * r2) * inverseDeterminant);
        var fittedB = b.Bounded((m11 * r2 - m12 * r1) * inverseDeterminant);
        var departureOfA = fittedA - a.Expected;
        var departureOfB = fittedB - b.Expected;
        var priorCost = a.Precision * departureOfA * departureOfA + b.Precision * departureOfB * departureOfB;
        var misfit = trust * model.SquaredResiduals(fittedA, fittedB, sumYY) + priorCost;
        return new(fittedA, fittedB, m22 * inverseDeterminant, m11 * inverseDeterminant, misfit);
    }

    private readonly record struct Fit(double A, double B, double VarianceOfA, double VarianceOfB, double Misfit);

    /// <summary>One model's weighted sums of products.</summary>
    private struct Sums
    {
        public double X1X1;
        public double X1X2;
        public double X2X2;
        public double X1Y;
        public double X2Y;

        public void Add(double x1, double x2, double y, double weight, double kept)
        {
            X1X1 = kept * X1X1 + weight * x1 * x1;
            X1X2 = kept * X1X2 + weight * x1 * x2;
            X2X2 = kept * X2X2 + weight * x2 * x2;
            X1Y = kept * X1Y + weight * x1 * y;
            X2Y = kept * X2Y + weight * x2 * y;
        }

        public readonly double SquaredResiduals(double a, double b, double sumYY) =>
            sumYY - 2 * (a * X1Y + b * X2Y) + a * a * X1X1 + 2 * a * b * X1X2 + b * b * X2X2;
    }
}
