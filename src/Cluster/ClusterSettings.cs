using System.ComponentModel.DataAnnotations;
using Tiller.Configuration;
using Tiller.Runtime.Table;

namespace Tiller.Cluster;

/// <summary>The keys under <c>tiller.node</c>: this PC's part.</summary>
internal sealed record NodeSettings
{
    public required string Name { get; init; }

    /// <summary>Null for all of them. Empty on a PC that is only the gateway.</summary>
    public required string[]? Roles
    {
        get;
        init => field = value is null ? null : Array.ConvertAll(value, role => role.ToLowerInvariant());
    }

    public required bool Standby { get; init; }

    public required bool Gateway { get; init; }

    public required string Host { get; init; }

    [Range(1, 65535)]
    public required int Port { get; init; }

    public required string Lidar { get; init; }

    public required string? RelayFrom { get; init; }

    public required string[] RelayTo { get; init; }

    public required string? Course { get; init; }

    public static NodeSettings In(LayeredConfig config) => config.Section<NodeSettings>("tiller.node");

    public bool Has(string role) => Roles?.Contains(role) != false;

    public string[] RolesIn(StageTable table) => [.. (Roles ?? table.Roles).Distinct()];

    /// <summary>Without an address of its own, the gateway is beside the only control node.</summary>
    public bool RunsGateway(ClusterSettings cluster) =>
        cluster.GatewayHost is null ? Has(Runtime.Table.Roles.Control) : Gateway;
}

/// <summary>The keys under <c>tiller.cluster</c>: what all PCs agree on.</summary>
internal sealed record ClusterSettings
{
    public required string ControlHost { get; init; }

    [Range(1, 65535)]
    public required int ControlPort { get; init; }

    public required string[] Nodes { get; init; }

    public required string? GatewayHost { get; init; }

    [Range(1, 65535)]
    public required int GatewayPort { get; init; }

    public required string? Certificate { get; init; }

    public required string? Authority { get; init; }

    public required bool AllowPlaintext { get; init; }

    [Range(0.02, 5)]
    public required double Grace { get; init; }

    [Range(0.03, 5)]
    public required double ControlGrace { get; init; }

    [Range(0.1, 600)]
    public required double DownAfter { get; init; }

    public required LocalClusterSettings Rehearsal { get; init; }

    public required SimulatedNetworkSettings SimulatedNetwork { get; init; }

    public static ClusterSettings In(LayeredConfig config) => config.Section<ClusterSettings>("tiller.cluster");
}

/// <summary>Where <c>tiller drive --cluster</c> puts its four nodes.</summary>
internal sealed record LocalClusterSettings
{
    public required string[] Hosts { get; init; }

    public required string[] LaunchWith { get; init; }
}

/// <summary>The network and the PCs' clocks of a cluster in lock-step. Times are in seconds.</summary>
internal sealed record SimulatedNetworkSettings
{
    [Range(0.0, 1)]
    public required double Delay { get; init; }

    [Range(0.0, 1)]
    public required double Jitter { get; init; }

    [Range(0.0, 1)]
    public required double Loss { get; init; }

    [Range(0.0, 0.01)]
    public required double ClockDrift { get; init; }
}
