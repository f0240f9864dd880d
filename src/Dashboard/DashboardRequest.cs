using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Tiller.Runtime.Telemetry;

namespace Tiller.Dashboard;

/// <summary>The user's wish for a dashboard.</summary>
/// <param name="Announce">Is told where to find it.</param>
internal sealed record DashboardRequest(DriveHeader Header, Action<string> Announce);
