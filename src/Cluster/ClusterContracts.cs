using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Cluster;

/// <summary>What nodes send each other and their watchdogs, beyond the contracts that recordings use too.</summary>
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
                ["gated/1"] = typeof(GatedCommand),
                ["heartbeat/1"] = typeof(Heartbeat),
            }
        );
}
