using Tiller.Core.Reasons;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Cluster.Processes;

/// <summary>
/// Compiles the writing and reading of what nodes send, so that the first takeover does not wait for that.
/// </summary>
internal static class WireWarmUp
{
    /// <param name="last">The messages that the stages' own warm-up has left.</param>
    public static void Run(TopicMonitor last, WireContracts contracts)
    {
        if (
            (last.Newest(Topics.Ego), last.Newest(Topics.Obstacles), last.Newest(Topics.Plans))
            is not
            ({ } ego, { } map, { } plan)
        )
        {
            return;
        }

        var node = new NodeStatus("", 0, [], Up: true, [], [new("", 0, null)]);
        object[] messages =
        [
            ego,
            new SharedMap(map, 0),
            new SharedPlan(plan, "", ""),
            new PlanInUse("", plan),
            new NodeCommand(default, new(0, StopCause.Starting)),
            new GatewayBeat(0, "", default),
            new ControlSnapshot(ego, last.Newest(Topics.Commands), last.Newest(Topics.Calibrations)),
            new CommanderClaim(0),
            new StackStatus([node])
            {
                Ego = ego,
                Choice = plan.Choice,
                Channels = [new("", 0, 0, "")],
            },
        ];
        foreach (var message in messages)
        {
            contracts.Decode(contracts.Encode(new("", 0, message)));
        }
    }
}
