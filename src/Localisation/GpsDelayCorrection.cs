using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>
/// Decides how much of the filter's correction for late fixes reaches the output. None does until the fixes clearly are
/// late: a weak hint, times the speed, would move a sound car by decimetres. Once they are, the correction may be
/// metres. But it is along the car's own track, so it is let in gradually and is no jump of the pose.
/// </summary>
internal struct GpsDelayCorrection
{
    // The whole delay is believed within these seconds. It is negative if the wheels are the later ones.
    private const double MinDelay = -0.1;
    private const double MaxDelay = 0.5;

    /// <summary>The delay counts as measured once its standard deviation is below this many seconds.</summary>
    private const double MeasuredSigma = 0.015;

    /// <summary>Metres that are let in for each metre of driving: enough to finish within one stop.</summary>
    private const double ReleasePerMetre = 0.12;

    /// <summary>A small correction is spread over about this many metres of driving.</summary>
    private const double SmoothingDistance = 1.5;

    /// <summary>Once the delay is proven: what has not been let in yet, in metres.</summary>
    private Vec2 pending;

    /// <summary>The fixes have shown that their delay is not the configured one.</summary>
    private bool IsProven { get; set; }

    /// <returns>In seconds; null until it is known.</returns>
    public static double? MeasuredDelay(in Ekf filter, double configured) =>
        filter.VarianceOf(State.ExtraGpsDelay) < MeasuredSigma * MeasuredSigma
            ? Math.Max(0, configured + filter[State.ExtraGpsDelay])
            : null;

    /// <summary>A copy of the filter without what is held back.</summary>
    public readonly Ekf AppliedTo(Ekf filter)
    {
        if (IsProven)
        {
            filter.Pose = filter.Pose with { Position = filter.Pose.Position - pending };
        }
        else if (filter[State.ExtraGpsDelay] != 0)
        {
            filter.AssumeZero(State.ExtraGpsDelay);
        }

        return filter;
    }

    /// <summary>Call after each fix.</summary>
    /// <param name="before">The filter before the fix.</param>
    /// <param name="filter">The filter now. Its delay is kept within bounds.</param>
    /// <param name="configured">The delay that the settings give, in seconds.</param>
    public void Follow(in Ekf before, ref Ekf filter, double configured)
    {
        const State Extra = State.ExtraGpsDelay;
        filter[Extra] = Math.Clamp(filter[Extra], MinDelay - configured, MaxDelay - configured);
        var wasForgotten = filter.VarianceOf(Extra) > before.VarianceOf(Extra);
        IsProven &= !wasForgotten;
        pending = IsProven
            ? pending + before.PositionByGpsDelay * (filter[Extra] - before[Extra])
            : filter.PositionByGpsDelay * filter[Extra];
        IsProven |= filter.IsSignificant([new(Extra)]);
    }

    /// <param name="distance">Metres driven since the last call.</param>
    public void Release(double distance)
    {
        var length = pending.Length;
        if (length > 0)
        {
            var sharePerMetre = Math.Min(ReleasePerMetre / length, 1 / SmoothingDistance);
            pending *= Math.Max(0, 1 - sharePerMetre * Math.Abs(distance));
        }
    }
}
