using Tiller.Configuration;
using Tiller.Core;
using Tiller.Runtime.Table;

namespace Tiller.Cluster;

/// <summary>The checked addresses of a cluster, as one PC is configured to see them.</summary>
internal sealed class Deployment
{
    /// <exception cref="BadInputException">They contradict one another, or would allow two commanders.</exception>
    public Deployment(LayeredConfig config)
    {
        Node = NodeSettings.In(config);
        Cluster = ClusterSettings.In(config);
        Own = new(Node.Host, Node.Port);
        Gateway = Cluster.GatewayHost is { } host ? new(host, Cluster.GatewayPort) : null;
        var listed = Cluster.Nodes.Select(text =>
            NodeAddress.Parse(text, Cluster.ControlPort)
            ?? throw config.Fault("tiller.cluster.nodes", $"has \"{text}\", which is not a host or host:port")
        );
        var control = new NodeAddress(Cluster.ControlHost, Cluster.ControlPort);
        Seeds = [.. Gateway is null ? listed.Prepend(control).Distinct() : listed.Distinct()];
        if (Gateway is null)
        {
            CheckSingleControlNode(config, control);
        }
        else
        {
            CheckSeparateGateway(config);
        }

        CheckEncryption(config);
    }

    public NodeSettings Node { get; }

    public ClusterSettings Cluster { get; }

    public NodeAddress Own { get; }

    /// <summary>Null if it is beside the only control node, and does not listen.</summary>
    public NodeAddress? Gateway { get; }

    /// <summary>The nodes at which others look for the cluster. Each of them may found it.</summary>
    public IReadOnlyList<NodeAddress> Seeds { get; }

    /// <summary>Null without TLS.</summary>
    public string? CertificateFile => Cluster.Certificate?.Replace("{name}", Node.Name);

    /// <summary>Each such control node would have a gateway of its own, so there must be only one.</summary>
    private void CheckSingleControlNode(LayeredConfig config, NodeAddress control)
    {
        if (Node.Gateway && !Node.Has(Roles.Control))
        {
            throw config.Fault("tiller.node.gateway", "needs tiller.cluster.gateway-host");
        }

        if (Node.Has(Roles.Control) && Own != control)
        {
            throw config.Fault(
                "tiller.node.roles",
                $"has control, but tiller.cluster says that the control node is {control}, not {Own}. "
                    + "For a second control node, set tiller.cluster.gateway-host"
            );
        }

        if (!Node.Has(Roles.Control) && Own == control)
        {
            throw config.Fault(
                "tiller.node.roles",
                $"lacks control, but this node has the control node's address {Own}"
            );
        }
    }

    private void CheckSeparateGateway(LayeredConfig config)
    {
        if (Seeds.Count == 0)
        {
            throw config.Fault("tiller.cluster.gateway-host", "needs the nodes' addresses in tiller.cluster.nodes");
        }

        if (Node.Gateway && Node.Host != Cluster.GatewayHost)
        {
            throw config.Fault(
                "tiller.node.gateway",
                $"is on, but tiller.cluster says that the gateway is {Cluster.GatewayHost}, not {Node.Host}"
            );
        }
    }

    private void CheckEncryption(LayeredConfig config)
    {
        if (Cluster.Certificate is not null && Cluster.Authority is null)
        {
            throw config.Fault("tiller.cluster.certificate", "needs tiller.cluster.authority beside it");
        }

        var isLocal = Own.IsLoopback && Gateway?.IsLoopback != false && Seeds.All(seed => seed.IsLoopback);
        if (Cluster.Certificate is null && !Cluster.AllowPlaintext && !isLocal)
        {
            throw new BadInputException(
                "Beyond loopback, nodes need mutual TLS. Run tiller certs and set tiller.cluster.certificate "
                    + "and authority, or set tiller.cluster.allow-plaintext = on."
            );
        }
    }
}
