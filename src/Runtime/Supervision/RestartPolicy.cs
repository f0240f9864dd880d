using Tiller.Runtime.Settings;

namespace Tiller.Runtime.Supervision;

/// <summary>
/// Decides when a failed stage may run again: at once, or with exponential back-off if it keeps failing.
/// </summary>
internal sealed class RestartPolicy(SupervisionSettings settings)
{
    private readonly Queue<double> recent = new();
    private double backOff;

    public double RetryAt { get; private set; } = double.NegativeInfinity;

    /// <returns>The seconds to back off for; zero to restart at once.</returns>
    public double Add(double now)
    {
        // Time spent backing off proves nothing about the stage's health.
        var relapse = backOff > 0 && now - RetryAt < settings.FailureWindow;
        recent.Enqueue(now);
        while (now - recent.Peek() > settings.FailureWindow)
        {
            recent.Dequeue();
        }

        if (relapse)
        {
            backOff = Math.Min(2 * backOff, settings.MaxBackOff);
        }
        else
        {
            backOff = recent.Count >= settings.MaxFailures ? settings.MinBackOff : 0;
        }

        RetryAt = now + backOff;
        return backOff;
    }
}
