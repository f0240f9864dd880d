using Tiller.Core.Timing;

namespace Tiller.Cluster.LockStep;

/// <summary>A simulated PC's monotonic clock.</summary>
/// <param name="truth">The simulation's time.</param>
/// <param name="bootedAt">The true time at which this clock read zero.</param>
/// <param name="drift">The seconds that it gains in each second.</param>
internal sealed class SkewedClock(IClock truth, double bootedAt, double drift) : IClock
{
    public double Now => (truth.Now - bootedAt) * (1 + drift);

    public bool IsStepped => true;
}
