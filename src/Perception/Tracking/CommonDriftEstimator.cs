using Tiller.Core.Geometry;
using Tiller.Perception.EgoMotion;

namespace Tiller.Perception.Tracking;

/// <summary>
/// The shift that most objects share from one sweep to the next, beyond what the pose's corrections explain. It can
/// only be a turn about the sensor, from a drifting heading, and a shift along the car's way, from a wrong time.
/// </summary>
internal sealed class CommonDriftEstimator
{
    /// <summary>Fewer objects may well move together.</summary>
    private const int LeastWitnesses = 5;

    /// <summary>So may a crowd: objects whose middle half lies within this many metres of range.</summary>
    private const double CrowdDepth = 6;

    /// <summary>The fastest that a heading drifts, in rad/s.</summary>
    private const double MaxDrift = 0.05;

    /// <summary>The most by which the error of a stamp changes between sweeps, in seconds.</summary>
    private const double MaxJitter = 0.05;

    private readonly List<(Vec2 Sight, Vec2 Shift, bool HasStood)> witnesses = [];
    private readonly List<double> values = [],
        ranges = [];

    public MapDrift Find(
        List<(Track Track, Detection Sighting)> matches,
        MotionCompensator last,
        MotionCompensator path
    )
    {
        witnesses.Clear();
        foreach (var (track, sighting) in matches)
        {
            if (!track.IsMoving && track.LastSeen == last.Time)
            {
                var place = sighting.Bounds.Centre;
                var corrected = (sighting.Slips.Corrected - track.Latest.Slips.Corrected).At(place);
                var shift = DisplacementEstimator.Between(track.Latest, sighting, corrected) - corrected;
                witnesses.Add((place - path.Origin, shift, track.HasStood));
            }
        }

        // Traffic shares a shift along the road too, so only what has stood counts for that.
        var heading = Vec2.Toward(path.Pose.Yaw);
        foreach (var (sight, shift, hasStood) in witnesses)
        {
            if (hasStood)
            {
                Vote(shift.Dot(heading), sight);
            }
        }

        var advance = heading * Median(MaxJitter * Math.Abs(path.Speed));
        foreach (var (sight, shift, _) in witnesses)
        {
            Vote(sight.Cross(shift - advance) / sight.LengthSquared, sight);
        }

        return MapDrift.About(path.Origin, advance, Median(MaxDrift * (path.Time - last.Time)));
    }

    private void Vote(double value, Vec2 sight)
    {
        if (double.IsFinite(value))
        {
            values.Add(value);
            ranges.Add(sight.Length);
        }
    }

    /// <summary>Counts the votes and clears them. Zero if the voters are too few, or too close together.</summary>
    private double Median(double limit)
    {
        values.Sort();
        ranges.Sort();
        var count = values.Count;
        var enough = count >= LeastWitnesses && ranges[count - 1 - count / 4] - ranges[count / 4] > CrowdDepth;
        var median = enough ? Math.Clamp((values[count / 2] + values[(count - 1) / 2]) / 2, -limit, limit) : 0;
        values.Clear();
        ranges.Clear();
        return median;
    }
}
