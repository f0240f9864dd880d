namespace Tiller.Runtime.Telemetry;

/// <summary>
/// Shows every input, operator command, event, snapshot and vehicle command to whoever records or displays a drive.
/// They can change none.
/// </summary>
internal sealed class TelemetryTap
{
    /// <summary>Two nodes' stamps for one scan differ by less than this, in seconds.</summary>
    private const double SameScan = 0.015;

    /// <summary>Partial snapshots are passed on once whole ones have been missing for this many seconds.</summary>
    private const double MaxWholeGap = 0.5;

    private readonly Lock mutex = new();
    private double lastWholeAt = double.NegativeInfinity;

    /// <summary>
    /// Raised with the stack's time, on the publisher's thread. In real time a handler must never wait.
    /// </summary>
    public event Action<double, object>? Published;

    public void Publish(double time, object message)
    {
        if (message is not DebugSnapshot snapshot || AddsSomething(snapshot, time))
        {
            Published?.Invoke(time, message);
        }
    }

    /// <summary>
    /// In a cluster several nodes send a snapshot of one scan, some with only the map or only the plan.
    /// </summary>
    private bool AddsSomething(DebugSnapshot snapshot, double time)
    {
        lock (mutex)
        {
            if (snapshot is not { Obstacles: not null, Plan: { } plan })
            {
                return Math.Abs(time - lastWholeAt) > MaxWholeGap;
            }

            var isNewScan = Math.Abs(plan.CaptureTime - lastWholeAt) > SameScan;
            lastWholeAt = plan.CaptureTime;
            return isNewScan;
        }
    }
}
