using Tiller.Runtime.Telemetry;

namespace Tiller.Dashboard;

/// <summary>Asks the operator's server to serve the dashboard too.</summary>
/// <param name="Announce">Is told where to find it.</param>
internal sealed record DashboardRequest(DriveHeader Header, Action<string> Announce);
