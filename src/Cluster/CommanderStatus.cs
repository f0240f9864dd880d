using Tiller.Core.Timing;
using Tiller.Runtime.Operating;

namespace Tiller.Cluster;

/// <summary>The commander's last status, for as long as it can be believed. Any thread may call it.</summary>
internal sealed class CommanderStatus(IClock clock)
{
    /// <summary>Ten missed statuses, in seconds.</summary>
    private const double MaxAge = 1;

    private volatile Heard last = new(new([]), double.NegativeInfinity);

    public void Update(StackStatus status) => last = new(status, clock.Now);

    /// <param name="isUp">Says for a node's name whether it is known to run, without the commander's word.</param>
    public StackStatus Current(Func<string, bool> isUp)
    {
        var (status, heardAt) = last;
        if (clock.Now - heardAt < MaxAge)
        {
            return status;
        }

        return status with
        {
            Nodes = [.. status.Nodes.Select(node => node with { Up = isUp(node.Name), Active = [], Working = false })],
            Reason = "no word from the control node",
            ObstacleId = null,
            Stopped = false,
            Engagement = null,
            Speed = null,
            Channels = [],
        };
    }

    private sealed record Heard(StackStatus Status, double At);
}
