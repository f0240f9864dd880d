using Tiller.Control.Settings;

namespace Tiller.Control.Learning;

/// <summary>
/// The delays and lags that are tried for an actuator. Control knows only a dead time and the usual lag, so a model's
/// delay is its dead time plus its lag less the usual one.
/// </summary>
internal static class Delays
{
    /// <summary>In seconds.</summary>
    private const double Step = 0.04;

    /// <summary>A delay is believed up to this many seconds beyond the data sheet's.</summary>
    private const double MaxExcess = 0.52;

    /// <summary>In seconds. A lag need not be exact, as the dead time makes up for its error.</summary>
    private const double LagStep = 0.1;

    /// <summary>A lag is tried up to this many seconds beyond the usual one.</summary>
    private const double MaxExcessLag = 0.2;

    /// <summary>In chi-squared: a long lag is chosen only if it fits clearly better than a dead time.</summary>
    private const double CostPerLagStep = 3;

    public static GridAxis Axis(double start, double onDataSheet, double costPerStep) =>
        new(start, Step, min: 0, Math.Min(onDataSheet + MaxExcess, CalibrationSettings.MaxDelay), costPerStep);

    public static GridAxis LagAxis(double usualLag) =>
        new(usualLag, LagStep, usualLag, usualLag + MaxExcessLag, CostPerLagStep);

    /// <summary>The dead time in ticks; negative if the lag alone is longer than the delay.</summary>
    public static int DeadTicks(double delay, double lag, double usualLag) => History.TicksIn(delay - (lag - usualLag));
}
