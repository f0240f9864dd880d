using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Cluster;

/// <summary>
/// What nodes send each other, their watchdogs and the gateway, beyond the contracts that recordings use too.
/// </summary>
internal static class ClusterContracts
{
    public static WireContracts For(StageTable table) =>
        new(
            table,
            new Dictionary<string, Type>
            {
                [Topics.Obstacles.Contract!] = typeof(SharedMap),
                [Topics.Plans.Contract!] = typeof(SharedPlan),
                ["in-use/1"] = typeof(PlanInUse),
                ["report/2"] = typeof(NodeReport),
                ["claim/1"] = typeof(CommanderClaim),
                ["announcement/1"] = typeof(ClusterAnnouncement),
                ["node-command/1"] = typeof(NodeCommand),
                ["beat/1"] = typeof(GatewayBeat),
                ["snapshot/1"] = typeof(ControlSnapshot),
                ["cluster-time/1"] = typeof(ClusterTime),
                ["all-clear/1"] = typeof(AllClearRequest),
                ["heartbeat/1"] = typeof(Heartbeat),
            }
        );
}
