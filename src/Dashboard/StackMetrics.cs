using System.Diagnostics.Metrics;
using Prometheus;
using Tiller.Runtime.Operating;

namespace Tiller.Dashboard;

/// <summary>
/// A stack's status as Prometheus metrics, and as instruments of the .NET meter "Tiller". Both are read on demand, so
/// they cost the stages nothing.
/// </summary>
internal sealed class StackMetrics : IDisposable
{
    private readonly Meter meter = new("Tiller");
    private readonly Func<StackStatus> status;

    public StackMetrics(Func<StackStatus> status)
    {
        this.status = status;
        foreach (var series in MetricSeries.All)
        {
            var name = $"tiller.{series.Name}";
            if (series.IsCounter)
            {
                meter.CreateObservableCounter(name, () => Measure(series), description: series.Help);
            }
            else
            {
                meter.CreateObservableGauge(name, () => Measure(series), description: series.Help);
            }
        }
    }

    /// <summary>
    /// Each scrape has a registry of its own, so a value that is no longer known is left out and does not go stale.
    /// </summary>
    public Task WriteTo(Stream text, CancellationToken cancel)
    {
        var registry = Metrics.NewCustomRegistry();
        var metrics = Metrics.WithCustomRegistry(registry);
        var now = status();
        foreach (var series in MetricSeries.All)
        {
            var name = $"tiller_{series.Name}";
            foreach (var (value, labels) in series.KnownValues(now))
            {
                if (series.IsCounter)
                {
                    metrics.CreateCounter(name, series.Help, series.Labels).WithLabels(labels).IncTo(value);
                }
                else
                {
                    metrics.CreateGauge(name, series.Help, series.Labels).WithLabels(labels).Set(value);
                }
            }
        }

        return registry.CollectAndExportAsTextAsync(text, cancel);
    }

    public void Dispose() => meter.Dispose();

    private IEnumerable<Measurement<double>> Measure(MetricSeries series) =>
        series
            .KnownValues(status())
            .Select(sample => new Measurement<double>(
                sample.Value,
                series.Labels.Zip(sample.Labels, KeyValuePair.Create<string, object?>)
            ));
}
