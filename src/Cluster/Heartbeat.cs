namespace Tiller.Cluster;

/// <summary>Tells a watchdog or the gateway that the node is not frozen.</summary>
internal sealed record Heartbeat;
