using Tiller.Core.Messages;

namespace Tiller.Host.Pipeline;

/// <summary>What the stack believed and decided on one sweep. A node of a cluster may know only part of it.</summary>
internal sealed record Glimpse(EgoState Ego, ObstacleMap? Obstacles, Plan? Plan);

/// <summary>Whoever records or shows a drive. They see every input, order, event, glimpse and command, and can change none.</summary>
internal sealed class Audience
{
    private readonly Lock guard = new();
    private double wholeAt = double.NegativeInfinity;

    /// <summary>Raised with the stack's time, on whichever thread has the news. In real time a handler must never wait.</summary>
    public event Action<double, object>? Seen;

    public void See(double time, object thing)
    {
        if (thing is not Glimpse glimpse || IsNews(glimpse, time))
        {
            Seen?.Invoke(time, thing);
        }
    }

    /// <summary>Several nodes tell of one sweep. One whole account is enough, and a partial one will do only when there is none.</summary>
    private bool IsNews(Glimpse glimpse, double time)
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
