using Tiller.Core.Timing;

namespace Tiller.Cluster.Gateways;

/// <summary>
/// The clock of every time stamp in the cluster: the gateway PC's own, plus whatever it takes for the time not to go
/// back when that PC reboots. Timers and ages on the other PCs then stay true.
/// </summary>
internal sealed class GatewayClock(IClock local) : IClock
{
    /// <summary>In seconds. A node's clock that leads by less is only inexact.</summary>
    public const double MaxDisagreement = 0.01;

    private double offset;

    public double Now => local.Now + Volatile.Read(ref offset);

    public bool IsStepped => local.IsStepped;

    /// <param name="time">That of a node which an earlier gateway has set.</param>
    /// <returns>Whether the clock has stepped forward to it.</returns>
    public bool CatchUpWith(double time)
    {
        var lead = time - Now;
        var steps = lead > MaxDisagreement && double.IsFinite(lead);
        if (steps)
        {
            Volatile.Write(ref offset, offset + lead);
        }

        return steps;
    }
}
