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
    public string Name { get; init; } = "control";

    public Role[] Roles { get; init; } = [Role.Control, Role.Perception, Role.Planning];

    public bool Standby { get; init; }

    public string Host { get; init; } = "127.0.0.1";

    [Range(1, 65535)]
    public int Port { get; init; } = 2551;

    public string Lidar { get; init; } = "udp://127.0.0.1:2368";

    public string? RelayFrom { get; init; }

    public string[] RelayTo { get; init; } = [];

    public string? Course { get; init; }

    public bool Has(Role role) => Roles.Contains(role);
}

/// <summary>The keys under <c>tiller.cluster</c>: what all PCs agree on.</summary>
internal sealed record ClusterSettings
{
    public string ControlHost { get; init; } = "127.0.0.1";

    [Range(1, 65535)]
    public int ControlPort { get; init; } = 2551;

    public string? Certificate { get; init; }

    public string? Authority { get; init; }

    public bool AllowPlaintext { get; init; }

    [Range(0.02, 5)]
    public double Grace { get; init; } = 0.15;

    [Range(0.1, 600)]
    public double DownAfter { get; init; } = 1;

    public RehearsalSettings Rehearsal { get; init; } = new();
}

/// <summary>Where <c>tiller drive --cluster</c> puts its four nodes.</summary>
internal sealed record RehearsalSettings
{
    public string[] Hosts { get; init; } = [];

    public string[] LaunchWith { get; init; } = [];
}
