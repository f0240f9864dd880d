using System.Text.Json;
using System.Text.Json.Serialization;

namespace Tiller.Runtime.Telemetry;

/// <summary>Milliseconds from the last packet of a scan to the first command based on it.</summary>
internal sealed record LatencyMs(double P50, double P99, double Max);
