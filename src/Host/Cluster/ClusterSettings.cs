using System.ComponentModel.DataAnnotations;

namespace Tiller.Host.Cluster;

internal enum Role
{
    /// <summary>Localisation, control and the link to the vehicle. Exactly one node has it.</summary>
    Control,
    Perception,
    Planning,
}

/// <summary>The keys under <c>tiller.node</c>: this PC's part.</summary>
internal sealed record NodeSettings
{
    public required string Name { get; init; }

    public required Role[] Roles { get; init; }

    public required bool Standby { get; init; }

    public required string Host { get; init; }

    [Range(1, 65535)]
    public required int Port { get; init; }

    public required string Lidar { get; init; }

    public required string? RelayFrom { get; init; }

    public required string[] RelayTo { get; init; }

    public required string? Course { get; init; }

    public bool Has(Role role) => Roles.Contains(role);
}

/// <summary>The keys under <c>tiller.cluster</c>: what all PCs agree on.</summary>
internal sealed record ClusterSettings
{
    public required string ControlHost { get; init; }

    [Range(1, 65535)]
    public required int ControlPort { get; init; }

    public required string? Certificate { get; init; }

    public required string? Authority { get; init; }

    public required bool AllowPlaintext { get; init; }

    [Range(0.02, 5)]
    public required double Grace { get; init; }

    [Range(0.1, 600)]
    public required double DownAfter { get; init; }

    public required LocalClusterSettings Rehearsal { get; init; }
}

/// <summary>Where <c>tiller drive --cluster</c> puts its four nodes.</summary>
internal sealed record LocalClusterSettings
{
    public required string[] Hosts { get; init; }

    public required string[] LaunchWith { get; init; }
}
