namespace Tiller.Control.Learning;

/// <summary>A figure on which a <see cref="ModelBank"/>'s models depend linearly, with a Gaussian prior.</summary>
/// <param name="start">Its value until there are samples.</param>
/// <param name="sigma">By how much the truth is expected to differ from that.</param>
/// <param name="min">The least that is believed.</param>
/// <param name="max">The most.</param>
internal sealed class Coefficient(double start, double sigma, double min, double max)
{
    /// <summary>It counts as measured once the samples have cut its standard deviation to this share.</summary>
    private const double MeasuredShare = 0.25;

    public double Value { get; private set; } = start;

    /// <summary>The prior's mean.</summary>
    public double Expected { get; private set; } = start;

    /// <summary>The inverse of the prior's variance.</summary>
    public double Precision { get; } = 1 / (sigma * sigma);

    public bool IsMeasured { get; private set; }

    public double Bounded(double value) => Math.Clamp(value, min, max);

    public void Update(double value, double variance)
    {
        Value = value;
        IsMeasured |= variance * Precision < MeasuredShare * MeasuredShare;
    }

    /// <summary>Moves the prior toward the present value by the share of the samples that is being forgotten.</summary>
    public void Remember(double share) => Expected = double.Lerp(Expected, Value, share);
}
