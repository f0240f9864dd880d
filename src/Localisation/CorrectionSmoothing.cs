namespace Tiller.Localisation;

/// <summary>
/// Lets the corrections from GPS into the output through a rate-limited first-order lag, so that they do not jerk the
/// steering. The output is the position of <see cref="Estimate.Released"/> less
/// <see cref="Estimate.PendingCorrection"/>.
/// </summary>
internal static class CorrectionSmoothing
{
    /// <summary>
    /// A correction of more metres than this is applied at once: a car that is so far off must react.
    /// </summary>
    public const double MaxPending = 1.5;

    /// <summary>Of the lag, in seconds.</summary>
    private const double TimeConstant = 0.15;

    // The output moves by at most this many m/s, plus this share of the car's speed.
    private const double MaxRateAtRest = 0.15;
    private const double MaxRateShare = 0.03;

    /// <summary>For this many seconds after initialisation, the position is still converging.</summary>
    private const double SettlingTime = 1;

    /// <summary>Fixes with an error above this many metres are too poor to hold the output still against.</summary>
    private const double PoorFixSigma = 0.1;

    /// <summary>
    /// At rest, a correction within this many sigmas of a fix is noise, and waits until the car moves.
    /// </summary>
    private const double DeadbandSigmas = 2;

    public static void Release(ref Estimate estimate, double dt)
    {
        var pending = estimate.PendingCorrection.Length;
        var isSettlingOnPoorFixes = estimate.Uptime < SettlingTime && estimate.Gps.Sigma > PoorFixSigma;

        // Without wheels, the corrections are the motion itself.
        if (pending is 0 or > MaxPending || !estimate.Wheels.IsPresent || isSettlingOnPoorFixes)
        {
            estimate.PendingCorrection = default;
            return;
        }

        var holdsStill = estimate.Wheels.IsAtRest && estimate.Uptime > SettlingTime;
        var deadband = DeadbandSigmas * Math.Min(estimate.Gps.Sigma, PoorFixSigma);
        var due = holdsStill ? Math.Max(0, pending - deadband) : pending;
        var maxRate = MaxRateAtRest + MaxRateShare * Math.Abs(estimate.Filter.Speed);
        var released = Math.Min(due * Math.Min(1, dt / TimeConstant), maxRate * dt);
        estimate.PendingCorrection *= 1 - released / pending;
    }
}
