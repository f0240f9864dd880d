using Prometheus;
using Tiller.Runtime.Operating;

namespace Tiller.Dashboard;

/// <summary>A stack's status as Prometheus metrics. They are read on demand, so they cost the stages nothing.</summary>
internal sealed class StackMetrics(Func<StackStatus> status)
{
    private const double MillisecondsPerSecond = 1000;

    /// <summary>
    /// Each scrape has a registry of its own, so a value that is no longer known is left out and does not go stale.
    /// </summary>
    public Task WriteTo(Stream text, CancellationToken cancel)
    {
        var registry = Metrics.NewCustomRegistry();
        var metrics = Metrics.WithCustomRegistry(registry);
        var now = status();
        AddCar(metrics, now);
        AddNodes(metrics, now.Nodes);
        return registry.CollectAndExportAsTextAsync(text, cancel);
    }

    private static void AddCar(MetricFactory metrics, StackStatus now)
    {
        var speed = metrics.CreateGauge(
            "tiller_speed_metres_per_second",
            "The car's speed.",
            new GaugeConfiguration { SuppressInitialValue = true }
        );
        SetIfKnown(speed, now.Speed);
        metrics.CreateGauge("tiller_stopped", "1 while the car waits for a person to engage.").Set(now.Stopped ? 1 : 0);

        var latency = metrics.CreateGauge(
            "tiller_latency_seconds",
            "From a scan to the first command based on it, over the whole run.",
            "percentile"
        );
        SetIfKnown(latency, now.LatencyMs?.P50 / MillisecondsPerSecond, "50");
        SetIfKnown(latency, now.LatencyMs?.P99 / MillisecondsPerSecond, "99");

        var age = metrics.CreateGauge("tiller_channel_age_seconds", "The age of a channel's newest data.", "channel");
        foreach (var channel in now.Channels)
        {
            SetIfKnown(age, channel.Age, channel.Name);
        }
    }

    private static void AddNodes(MetricFactory metrics, NodeStatus[] nodes)
    {
        var up = metrics.CreateGauge("tiller_node_up", "1 while a node is in the cluster.", "node");
        var active = metrics.CreateGauge(
            "tiller_role_active",
            "1 if a node's output for a role is in use.",
            "node",
            "role"
        );
        var restarts = metrics.CreateCounter(
            "tiller_stage_restarts_total",
            "Restarts of a stage since its node started.",
            "node",
            "stage"
        );
        foreach (var node in nodes)
        {
            up.WithLabels(node.Name).Set(node.Up ? 1 : 0);
            foreach (var role in node.Roles)
            {
                active.WithLabels(node.Name, role).Set(node.Active.Contains(role) ? 1 : 0);
            }

            foreach (var stage in node.Stages)
            {
                restarts.WithLabels(node.Name, stage.Name).IncTo(stage.Restarts);
            }
        }
    }

    private static void SetIfKnown(Gauge gauge, double? value, params string[] labels)
    {
        if (value is { } known && double.IsFinite(known))
        {
            IGauge series = labels.Length == 0 ? gauge : gauge.WithLabels(labels);
            series.Set(known);
        }
    }
}
