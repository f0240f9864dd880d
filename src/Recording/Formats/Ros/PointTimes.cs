using Tiller.Core.Messages;

namespace Tiller.Recording.Formats.Ros;

/// <summary>Brings the times that a driver gave a cloud's points into the form that a scan has.</summary>
internal static class PointTimes
{
    /// <summary>In seconds: a turn at 4 Hz. Times that span more are in a unit that is not known.</summary>
    private const float MaxSpan = 0.25f;

    /// <summary>Makes the times count from the last one, or clears them if they cannot be a scan's.</summary>
    /// <returns>
    /// What the last one was; zero if it is too far from the cloud's own time to be on the same clock.
    /// </returns>
    public static double CountFromLast(Sweep sweep)
    {
        var first = float.PositiveInfinity;
        var last = float.NegativeInfinity;
        foreach (var time in sweep.TimeOffset)
        {
            first = Math.Min(first, time);
            last = Math.Max(last, time);
        }

        var isScan = last - first <= MaxSpan;
        foreach (ref var time in sweep.TimeOffset)
        {
            time = isScan ? time - last : 0;
        }

        return isScan && Math.Abs(last) <= MaxSpan ? last : 0;
    }
}
