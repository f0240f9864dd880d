using System.Diagnostics.Metrics;
using System.Globalization;
using System.Text;

namespace Tiller.Host.Operating;

/// <summary>A stack's status as instruments of the meter "Tiller". They are read on demand, so they cost the stages nothing.</summary>
internal sealed class StackMetrics : IDisposable
{
    private readonly Meter meter = new("Tiller");

    public StackMetrics(Func<StackStatus> status)
    {
        static Measurement<double> Of(double value, params (string Key, object? Value)[] tags) => new(value, tags.Select(tag => KeyValuePair.Create(tag.Key, tag.Value)));
        static Measurement<double>[] Known(double? value, params (string, object?)[] tags) => value is { } known && double.IsFinite(known) ? [Of(known, tags)] : [];
        void Gauge(string name, string meaning, Func<StackStatus, IEnumerable<Measurement<double>>> read) => meter.CreateObservableGauge(name, () => read(status()), description: meaning);

        Gauge("tiller.speed_metres_per_second", "The car's speed.", now => Known(now.Speed));
        Gauge("tiller.stopped", "1 while the car waits for a person to engage.", now => Known(now.Stopped ? 1 : 0));
        Gauge("tiller.latency_seconds", "From a sweep to the first command based on it, over the whole run.",
            now => [.. Known(now.LatencyMs?.P50 / 1000, ("percentile", 50)), .. Known(now.LatencyMs?.P99 / 1000, ("percentile", 99))]);
        Gauge("tiller.channel_age_seconds", "The age of a channel's newest data.", now => now.Channels.SelectMany(channel => Known(channel.Age, ("channel", channel.Name))));
        Gauge("tiller.node_up", "1 while a node is in the cluster.", now => now.Nodes.Select(node => Of(node.Up ? 1 : 0, ("node", node.Name))));
        Gauge("tiller.role_active", "1 if a node's output for a role is in use.",
            now => now.Nodes.SelectMany(node => node.Roles.Select(role => Of(node.Active.Contains(role) ? 1 : 0, ("node", node.Name), ("role", role.ToString().ToLowerInvariant())))));
        meter.CreateObservableCounter(
            "tiller.stage_restarts_total",
            () => status().Nodes.SelectMany(node => node.Stages.Select(stage => Of(stage.Restarts, ("node", node.Name), ("stage", stage.Name)))),
            description: "Restarts of a stage since its node started.");
    }

    /// <summary>In Prometheus's text format, written here because OpenTelemetry's exporter for it has no stable release. No label needs escaping: node names cannot hold quotes.</summary>
    public string Scrape()
    {
        var (text, described) = (new StringBuilder(), new HashSet<Instrument>());
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter == meter)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) =>
        {
            var (name, labels) = (instrument.Name.Replace('.', '_'), string.Join(',', tags.ToArray().Select(tag => $"{tag.Key}=\"{tag.Value}\"")));
            text.Append(described.Add(instrument) ? $"# HELP {name} {instrument.Description}\n# TYPE {name} {(instrument is ObservableCounter<double> ? "counter" : "gauge")}\n" : "");
            text.Append(CultureInfo.InvariantCulture, $"{name}{(labels.Length > 0 ? $"{{{labels}}}" : "")} {value}\n");
        });
        listener.Start();
        listener.RecordObservableInstruments();
        return text.ToString();
    }

    public void Dispose() => meter.Dispose();
}
