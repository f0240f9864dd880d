using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Localisation;

/// <summary>
/// The speeds and yaw rates of the latest ticks, to find where the car was when a late fix was measured. With the
/// present speed alone, a fix that is 0.2 s late would be misplaced by 0.14 m in a full stop.
/// </summary>
internal struct RecentMotion
{
    /// <summary>In ticks: the longest delay of a fix.</summary>
    private const int Capacity = 25;

    private Samples newestFirst;
    private double count;

    /// <summary>Seconds since the newest sample.</summary>
    private double age;

    /// <summary>Notes the filter's motion before it moves on by <paramref name="dt"/> seconds.</summary>
    public void Advance(in Ekf filter, double dt)
    {
        if (count == 0 || age > Tick.Period * 3 / 4)
        {
            Span<Sample> samples = newestFirst;
            samples[..^1].CopyTo(samples[1..]);
            samples[0] = new(filter[State.WheelSpeed], filter[State.YawRate], Duration: 0);
            count = Math.Min(count + 1, Capacity);
            age = 0;
        }

        age += dt;
        newestFirst[0] = newestFirst[0] with { Duration = age };
    }

    /// <summary>Without wheels the filter's past speeds are worse guesses than its present one.</summary>
    public void Clear() => count = 0;

    /// <summary>
    /// The pose and the speed so many seconds ago. Beyond the samples, the motion is taken as steady.
    /// </summary>
    public readonly (Pose Pose, double Speed) Before(in Ekf filter, double seconds)
    {
        var wheelSpeed = filter[State.WheelSpeed];
        var yawRate = filter[State.YawRate];
        var wheelDistance = 0.0;
        var turn = 0.0;
        var left = seconds;
        for (var i = 0; i < count && left > 0; i++)
        {
            var earlier = newestFirst[i];
            var step = Math.Min(left, earlier.Duration);
            var speedThen = double.Lerp(wheelSpeed, earlier.WheelSpeed, step / earlier.Duration);
            var yawRateThen = double.Lerp(yawRate, earlier.YawRate, step / earlier.Duration);
            wheelDistance += (wheelSpeed + speedThen) / 2 * step;
            turn += (yawRate + yawRateThen) / 2 * step;
            wheelSpeed = speedThen;
            yawRate = yawRateThen;
            left -= step;
        }

        var scale = filter[State.WheelScale];
        var distance = scale * (wheelDistance + wheelSpeed * left);
        return (filter.Pose.Advanced(-distance, -(turn + yawRate * left)), scale * wheelSpeed);
    }

    /// <param name="Duration">Seconds until the next sample.</param>
    private readonly record struct Sample(double WheelSpeed, double YawRate, double Duration);

    [InlineArray(Capacity)]
    private struct Samples
    {
        private Sample element;
    }
}
