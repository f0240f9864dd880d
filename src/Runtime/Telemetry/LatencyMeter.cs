using Tiller.Core.Decisions;
using Tiller.Core.Timing;

namespace Tiller.Runtime.Telemetry;

/// <summary>From a sweep's last packet to the first command based on it, in a histogram that does not grow.</summary>
internal sealed class LatencyMeter(IClock clock)
{
    private const double BinMs = 0.05;
    private readonly int[] bins = new int[20_000];
    private double lastArrival = double.NaN;

    public double? LastMs { get; private set; }

    private int Count { get; set; }

    private double MaxMs { get; set; }

    public void Observe(Plan? plan)
    {
        if (plan is not null && plan.ArrivalTime != lastArrival)
        {
            var ms = Math.Max(0, 1000 * (clock.Now - plan.ArrivalTime));
            bins[(int)Math.Min(ms / BinMs, bins.Length - 1)]++;
            (lastArrival, LastMs, MaxMs, Count) = (plan.ArrivalTime, ms, Math.Max(MaxMs, ms), Count + 1);
        }
    }

    public LatencyMs? Summary() => Count > 0 ? new(PercentileMs(50), PercentileMs(99), MaxMs) : null;

    /// <summary>Rounded up to the bin, so it is never flattering.</summary>
    private double PercentileMs(double percent)
    {
        var (bin, below) = (0, bins[0]);
        while (below < Count * percent / 100)
        {
            below += bins[++bin];
        }

        return bin == bins.Length - 1 ? MaxMs : Math.Min(MaxMs, (bin + 1) * BinMs);
    }
}
