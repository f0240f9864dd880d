using Tiller.Core.Decisions;
using Tiller.Core.Timing;

namespace Tiller.Runtime.Telemetry;

/// <summary>
/// From a scan's last packet to the first command based on it, in a histogram that does not grow. The gate's thread
/// writes; any thread may read.
/// </summary>
internal sealed class LatencyMeter(IClock clock)
{
    private const double BinMs = 0.05;

    /// <summary>They reach one second. The last takes all that is longer.</summary>
    private const int Bins = 20_000;

    private readonly Lock mutex = new();
    private readonly int[] counts = new int[Bins];
    private double lastArrival = double.NaN;
    private int total;
    private double maxMs;

    public double? LastMs { get; private set; }

    public void Observe(Plan? plan)
    {
        if (plan is null || plan.ArrivalTime == lastArrival)
        {
            return;
        }

        lastArrival = plan.ArrivalTime;
        var ms = Math.Max(0, 1000 * (clock.Now - plan.ArrivalTime));
        lock (mutex)
        {
            counts[(int)Math.Min(ms / BinMs, Bins - 1)]++;
            total++;
            maxMs = Math.Max(maxMs, ms);
            LastMs = ms;
        }
    }

    public LatencyMs? Summary()
    {
        // The gate must not wait for a reader's search. Counts only rise, so the search still ends within the bins.
        int count;
        double max;
        lock (mutex)
        {
            count = total;
            max = maxMs;
        }

        return count > 0 ? new(Math.Min(max, BinTopMs(0.5 * count)), Math.Min(max, BinTopMs(0.99 * count)), max) : null;
    }

    /// <summary>
    /// The upper edge of the bin that holds the sample of this rank, so a percentile is never too low.
    /// </summary>
    private double BinTopMs(double rank)
    {
        var bin = 0;
        var reached = counts[0];
        while (reached < rank)
        {
            bin++;
            reached += counts[bin];
        }

        return bin == Bins - 1 ? double.PositiveInfinity : (bin + 1) * BinMs;
    }
}
