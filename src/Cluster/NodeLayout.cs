using Tiller.Configuration;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Table;

namespace Tiller.Cluster;

/// <summary>One node of the cluster that a drive sets up by itself.</summary>
internal sealed record NodeLayout(string Name, string[] Roles)
{
    /// <summary>A node for each role, control first, and a standby for all of them.</summary>
    public static List<NodeLayout> For(StageTable table)
    {
        var roles = table.Roles.OrderBy(role => role != Runtime.Table.Roles.Control).ToArray();
        return [.. roles.Select(role => new NodeLayout(role, [role])), new(OperatorCommand.StandbyNode, roles)];
    }

    /// <param name="setup">That of the whole drive.</param>
    /// <param name="more">Further HOCON for this node.</param>
    public StackSetup Configure(StackSetup setup, string more = "")
    {
        var own = ConfigSource.FromText(
            "the local cluster",
            $$"""
            tiller.node.name = {{Name}}
            tiller.node.roles = [{{string.Join(", ", Roles)}}]
            tiller.node.standby = {{Name == OperatorCommand.StandbyNode}}
            tiller.node.gateway = off
            {{more}}
            """
        );
        return setup with { Settings = StackSettings.In(setup.Settings.Config.With(own)) };
    }
}
