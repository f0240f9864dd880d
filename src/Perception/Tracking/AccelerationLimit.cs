using Tiller.Core.Geometry;

namespace Tiller.Perception.Tracking;

/// <summary>Keeps a measured velocity from changing faster than a road user's can.</summary>
internal static class AccelerationLimit
{
    /// <summary>In m/s². A faster change of the measured velocity comes from a change of view.</summary>
    private const double MaxAcceleration = 15;

    /// <summary>In m/s². The same while an occlusion makes the measurement unreliable.</summary>
    private const double MaxOccludedAcceleration = 4;

    /// <summary>
    /// In m/s². A bicycle that brakes harder tips over. From behind, the beams hit its rear wheel in some scans and
    /// only its rider in others, so its range jumps.
    /// </summary>
    private const double MaxCyclistBraking = 7;

    /// <summary>In m/s, away from the sensor. What is slower may be on foot, and can stop at once.</summary>
    private const double MinCyclistSpeed = 2.5;

    /// <summary>In m/s. What is faster may be a motorcycle, which brakes as hard as a car.</summary>
    private const double MaxCyclistSpeed = 9;

    /// <summary>In metres. A car is wider.</summary>
    private const double MaxCyclistWidth = 1.2;

    /// <param name="before">The velocity so far.</param>
    /// <param name="measured">The newest measurement.</param>
    /// <param name="interval">Seconds between the two.</param>
    /// <param name="latest">The detection that was measured.</param>
    /// <param name="isOccluded">A part of the object has gone out of sight.</param>
    public static Vec2 Apply(Vec2 before, Vec2 measured, double interval, Detection latest, bool isOccluded)
    {
        var change = measured - before;
        var isCyclistAhead =
            before.Dot(latest.LineOfSight) is > MinCyclistSpeed and < MaxCyclistSpeed && latest.Width < MaxCyclistWidth;
        var slowing = -change.Dot(latest.LineOfSight);
        if (isCyclistAhead)
        {
            change += latest.LineOfSight * Math.Max(0, slowing - MaxCyclistBraking * interval);
        }

        var maxChange = (isOccluded ? MaxOccludedAcceleration : MaxAcceleration) * interval;
        return before + (change.Length > maxChange ? change * (maxChange / change.Length) : change);
    }
}
