using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Recovery;

/// <summary>
/// Finds a wide, low barrier that only one beam hits. In one scan its trace looks like a gentle rise of the ground. But
/// as the car comes nearer, a trace on the ground moves on, and one on a face stays in place and climbs.
/// </summary>
/// <param name="groundTolerance">In metres. A face is an obstacle once the trace has climbed more than this.</param>
internal sealed class LowFaceDetector(double groundTolerance)
{
    /// <summary>In metres. Nearer than this, the ground between the beams is known well enough.</summary>
    private const float MinRange = 10;

    /// <summary>In metres. Further away, the error of the pitch moves a trace by more than the tolerance.</summary>
    private const float MaxRange = 50;

    /// <summary>In radians. It adds to the climb that is needed, so that a speed hump stays below it.</summary>
    private const double PitchError = 0.0015;

    /// <summary>The tangent of 30° to each side. A car that is fast enough to need this cannot turn further.</summary>
    private const float MaxLateralShare = 0.58f;

    /// <summary>In m/s. A slower car stops in time for what several beams hit.</summary>
    private const double MinSpeed = 3;

    /// <summary>In metres. A higher return is in a cluster already.</summary>
    private const float MaxHeight = 0.7f;

    /// <summary>
    /// In metres. A return is compared with those of the scan before in the nearest two by two cells.
    /// </summary>
    private const double CellSize = 0.2;

    /// <summary>In metres, along the line of sight. The noise of the pose moves a face by less.</summary>
    private const double MaxDrift = 0.2;

    /// <summary>A pitching car can put a trace on the ground in the same place twice, but hardly three times.</summary>
    private const int MinScans = 3;

    /// <summary>
    /// In metres. Dust gives narrower traces, and a narrower object stands out from the ground beside it.
    /// </summary>
    private const double MinWidth = 0.6;

    private readonly GridLayout layout = new(CellSize);
    private Dictionary<long, StandingTrace> previous = [];
    private Dictionary<long, StandingTrace> current = [];
    private Vec2 lastOrigin;

    /// <summary>In metres, above an arbitrary datum. It follows the slope of the ground under the car.</summary>
    private double sensorElevation;

    /// <summary>Adds the returns on such a face to a list.</summary>
    /// <param name="sweep">In the level frame, and segmented.</param>
    public void Find(Sweep sweep, ScanSegmenter segmenter, RangeImage image, List<RecoveredReturn> found)
    {
        var motion = image.Motion;
        (previous, current) = (current, previous);
        current.Clear();
        if (motion.Speed < MinSpeed || segmenter.Plane is not { } plane)
        {
            return;
        }

        sensorElevation -= motion.ToLevel(lastOrigin).Dot(new(plane.SlopeX, plane.SlopeY));
        lastOrigin = motion.Origin;

        ReadOnlySpan<float> x = sweep.X;
        ReadOnlySpan<float> y = sweep.Y;
        var heights = segmenter.Heights;
        var labels = segmenter.Labels;
        for (var i = 0; i < x.Length; i++)
        {
            var isAhead = x[i] is > MinRange and < MaxRange && Math.Abs(y[i]) < MaxLateralShare * x[i];
            if (!isAhead || heights[i] > MaxHeight)
            {
                continue;
            }

            var position = motion.ToMap(new(x[i], y[i]));
            var trace = Extend(position, sensorElevation + sweep.Z[i], motion.Origin);
            current[layout.KeyOf(position)] = trace;

            // Without a measured pitch, a trace on a hill seems to climb too. But it has no edge that the beam passes.
            var hasClimbed = trace.Scans >= MinScans && trace.Climb > groundTolerance + PitchError * x[i];
            var isInCluster = labels[i] >= 0;
            if (
                hasClimbed
                && !isInCluster
                && BeamTrace.Through(position, image) is { OpenEnds: > 0, Width: > MinWidth }
            )
            {
                found.Add(new(position, Math.Max(heights[i], (float)trace.Climb), IsOnLowFace: true));
            }
        }
    }

    public void Clear() => current.Clear();

    /// <summary>The longest trace of the scan before that this return continues, or else a new one.</summary>
    private StandingTrace Extend(Vec2 position, double elevation, Vec2 origin)
    {
        var longest = new StandingTrace(position, elevation, elevation, Scans: 0);
        foreach (var key in layout.NearestKeys(position))
        {
            if (
                previous.TryGetValue(key, out var earlier)
                && earlier.Scans > longest.Scans
                && Math.Abs(earlier.Start.DistanceTo(origin) - position.DistanceTo(origin)) < MaxDrift
            )
            {
                longest = earlier;
            }
        }

        return longest with
        {
            Lowest = Math.Min(longest.Lowest, elevation),
            Highest = Math.Max(longest.Highest, elevation),
            Scans = longest.Scans + 1,
        };
    }

    /// <summary>The returns at one place in consecutive scans, with their elevations in metres.</summary>
    /// <param name="Start">Where the first one was, in the map frame.</param>
    private readonly record struct StandingTrace(Vec2 Start, double Lowest, double Highest, int Scans)
    {
        public double Climb => Highest - Lowest;
    }
}
