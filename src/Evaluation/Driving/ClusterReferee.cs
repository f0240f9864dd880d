using Tiller.Cluster.LockStep;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Runtime.Operating;

namespace Tiller.Evaluation.Driving;

/// <summary>Judges a cluster in lock-step at every tick, for what the world's referee cannot see.</summary>
internal sealed class ClusterReferee(SimulatedCluster cluster)
{
    private CommandAudit audit = new();
    private object gateway = cluster.Gateway;
    private int nodeFaults;
    private int otherFaults;

    /// <summary>The first thing that went wrong, with its time; null if nothing did.</summary>
    public string? Failure { get; private set; }

    public void Note(OperatorCommand command)
    {
        nodeFaults += command.IsNodeFault ? 1 : 0;
        otherFaults += command is { IsFault: true, IsNodeFault: false } ? 1 : 0;
    }

    /// <param name="time">Since the start of the drive, in seconds.</param>
    /// <param name="output">What the vehicle got.</param>
    public void Observe(double time, Command output)
    {
        if (gateway != cluster.Gateway)
        {
            // A new gateway counts its epochs afresh.
            gateway = cluster.Gateway;
            audit = new();
            otherFaults++;
        }

        audit.Observe(cluster.GatewayTime, output, cluster.Gateway.Source);
        if ((audit.Violation ?? StopForOneFault()) is { } failure)
        {
            Failure ??= $"{failure} at t = {time:0.00} s";
        }
    }

    private static bool IsLackOfNode(StopCause cause) =>
        cause is StopCause.ControlSilent or StopCause.ChannelSilent or StopCause.RoleOutOfReach or StopCause.Relayed;

    private string? StopForOneFault() =>
        nodeFaults == 1 && otherFaults == 0 && cluster.Gateway.StoppedFor is { } stop && IsLackOfNode(stop.Cause)
            ? $"a single fault stopped the car ({stop})"
            : null;
}
