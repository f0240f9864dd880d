using Tiller.Runtime.Operating;

namespace Tiller.Dashboard;

/// <summary>One value of a metric, with a value for each of its labels.</summary>
internal readonly record struct MetricSample(double? Value, params string[] Labels);

/// <summary>One metric, and how it is read from a stack's status.</summary>
/// <param name="Name">Without the prefix. As in Prometheus, a counter's ends in <c>_total</c>.</param>
/// <param name="Help">What it means.</param>
/// <param name="Labels">The names of its labels.</param>
/// <param name="Read">May give values that are not known.</param>
internal sealed record MetricSeries(
    string Name,
    string Help,
    string[] Labels,
    Func<StackStatus, IEnumerable<MetricSample>> Read
)
{
    private const double MillisecondsPerSecond = 1000;

    public static IReadOnlyList<MetricSeries> All { get; } =
    [
        new("speed_metres_per_second", "The car's speed.", [], now => [new(now.Speed)]),
        new("stopped", "1 while the car waits for a person to engage.", [], now => [new(now.Stopped ? 1 : 0)]),
        new(
            "latency_seconds",
            "From a scan to the first command based on it, over the whole run.",
            ["percentile"],
            now =>
                [
                    new(now.LatencyMs?.P50 / MillisecondsPerSecond, "50"),
                    new(now.LatencyMs?.P99 / MillisecondsPerSecond, "99"),
                ]
        ),
        new("channel_age_seconds", "The age of a channel's newest data.", ["channel"], now =>
            now.Channels.Select(channel => new MetricSample(channel.Age, channel.Name))
        ),
        new("node_up", "1 while a node is in the cluster.", ["node"], now =>
            now.Nodes.Select(node => new MetricSample(node.Up ? 1 : 0, node.Name))
        ),
        new("role_active", "1 if a node's output for a role is in use.", ["node", "role"], now =>
            from node in now.Nodes
            from role in node.Roles
            select new MetricSample(node.Active.Contains(role) ? 1 : 0, node.Name, role)
        ),
        new("stage_restarts_total", "Restarts of a stage since its node started.", ["node", "stage"], now =>
            from node in now.Nodes
            from stage in node.Stages
            select new MetricSample(stage.Restarts, node.Name, stage.Name)
        ),
    ];

    public bool IsCounter => Name.EndsWith("_total", StringComparison.Ordinal);

    public IEnumerable<(double Value, string[] Labels)> KnownValues(StackStatus status) =>
        Read(status)
            .Where(sample => double.IsFinite(sample.Value ?? double.NaN))
            .Select(sample => (sample.Value!.Value, sample.Labels));
}
