using Tiller.Core.Messages;

namespace Tiller.Host.Pipeline;

/// <summary>From a sweep's last packet to the first command based on it, in a histogram that does not grow.</summary>
internal sealed class LatencyMeter(IClock clock)
{
    private const double BinMs = 0.05;
    private readonly int[] bins = new int[20_000];
    private double lastArrival = double.NaN;

    public int Count { get; private set; }

    public double MaxMs { get; private set; }

    public void Observe(ControlOutput output)
    {
        if (output.Plan is { } plan && plan.ArrivalTime != lastArrival)
        {
            var ms = Math.Max(0, 1000 * (clock.Now - plan.ArrivalTime));
            bins[(int)Math.Min(ms / BinMs, bins.Length - 1)]++;
            (lastArrival, MaxMs, Count) = (plan.ArrivalTime, Math.Max(MaxMs, ms), Count + 1);
        }
    }

    /// <summary>Rounded up to the bin, so it is never flattering.</summary>
    public double PercentileMs(double percent)
    {
        var (bin, below) = (0, bins[0]);
        while (below < Count * percent / 100)
        {
            below += bins[++bin];
        }

        return bin == bins.Length - 1 ? MaxMs : Math.Min(MaxMs, (bin + 1) * BinMs);
    }
}
