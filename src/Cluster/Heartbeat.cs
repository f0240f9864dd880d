using System.Runtime.InteropServices;

namespace Tiller.Cluster;

/// <summary>Tells the watchdog that its node is not frozen.</summary>
internal sealed record Heartbeat;
