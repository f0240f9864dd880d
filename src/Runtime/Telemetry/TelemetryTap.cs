namespace Tiller.Runtime.Telemetry;

/// <summary>
/// Whoever records or shows a drive. They see every input, order, event, glimpse and command, and can change none.
/// </summary>
internal sealed class TelemetryTap
{
    private readonly Lock guard = new();
    private double wholeAt = double.NegativeInfinity;

    /// <summary>
    /// Raised with the stack's time, on whichever thread has the news. In real time a handler must never wait.
    /// </summary>
    public event Action<double, object>? Published;

    public void Publish(double time, object thing)
    {
        if (thing is not DebugSnapshot glimpse || IsNews(glimpse, time))
        {
            Published?.Invoke(time, thing);
        }
    }

    /// <summary>
    /// Several nodes tell of one sweep. One whole account is enough, and a partial one will do only when there is none.
    /// </summary>
    private bool IsNews(DebugSnapshot glimpse, double time)
    {
        lock (guard)
        {
            if (glimpse is not { Obstacles: not null, Plan: { } plan })
            {
                return Math.Abs(time - wholeAt) > 0.5;
            }

            var isNew = Math.Abs(plan.CaptureTime - wholeAt) > 0.015;
            wholeAt = plan.CaptureTime;
            return isNew;
        }
    }
}
