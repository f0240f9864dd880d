using Tiller.Core.Geometry;
using Tiller.Core.Routes;

namespace Tiller.Recording.Poses;

/// <summary>
/// Poses from GPS fixes and, if there is one, a gyro. The positions are smoothed as much as their scatter needs. The
/// heading is the gyro's, turned to agree with the direction of travel nearby, so no compass is needed.
/// </summary>
internal static class GpsTrack
{
    /// <summary>Seconds between the poses.</summary>
    private const double Period = 0.05;

    /// <summary>In seconds. A longer outage gets no poses.</summary>
    private const double MaxOutage = 2.5;

    /// <summary>Seconds to each side over which exact fixes are smoothed.</summary>
    private const double MinReach = 0.5;

    /// <summary>The same for the poorest. Over more time, a parabola no longer fits a bend.</summary>
    private const double MaxReach = 3;

    /// <summary>The smoothing covers at least this many fixes to each side.</summary>
    private const double MinFixesInReach = 2.5;

    /// <summary>In m/s. The smoothing is long enough to leave about this much noise in the speed.</summary>
    private const double SpeedSigma = 0.1;

    /// <summary>In m/s. Below it, the direction of travel is noise.</summary>
    private const double MinSpeed = 5 * SpeedSigma;

    /// <summary>Poses to each side, 3 s of them, over which a gyro's drift is taken to be constant.</summary>
    private const int GyroReach = 60;

    /// <summary>The median length of a second difference of fixes, over the error of one fix along one axis.</summary>
    private const double SecondDifferencePerSigma = 2.9;

    /// <param name="fixes">In the map frame, in any order.</param>
    /// <param name="imu">Null if there is none.</param>
    /// <param name="antenna">Where the antenna is on the vehicle.</param>
    public static TimedPose[] Of(IEnumerable<(double Time, Vec2 Position)> fixes, ImuTrack? imu, Vec2 antenna)
    {
        var ordered = fixes.DistinctBy(fix => fix.Time).OrderBy(fix => fix.Time).ToArray();
        List<Motion> motions = [];
        var start = 0;
        for (var end = 1; end <= ordered.Length; end++)
        {
            if (end == ordered.Length || ordered[end].Time - ordered[end - 1].Time > MaxOutage)
            {
                motions.AddRange(Smoothed(ordered[start..end]));
                start = end;
            }
        }

        var yaws = Headings(motions, imu);
        return [.. motions.Zip(yaws, (motion, yaw) =>
            {
                var (roll, pitch) = imu?.TiltAt(motion.Time) ?? default;
                return new TimedPose(motion.Time, new(motion.Position - antenna.Rotated(yaw), yaw), roll, pitch);
            })];
    }

    private static IEnumerable<Motion> Smoothed((double Time, Vec2 Position)[] fixes)
    {
        if (fixes.Length < 2)
        {
            yield break;
        }

        var times = Array.ConvertAll(fixes, fix => fix.Time);
        var x = Array.ConvertAll(fixes, fix => fix.Position.X);
        var y = Array.ConvertAll(fixes, fix => fix.Position.Y);
        var reach = ReachFor(fixes);
        for (var step = 0; times[0] + step * Period <= times[^1]; step++)
        {
            var time = times[0] + step * Period;
            var east = LocalFit.At(times, x, time, reach);
            var north = LocalFit.At(times, y, time, reach);
            yield return new(time, new(east.Value, north.Value), new(east.Rate, north.Rate));
        }
    }

    /// <summary>The slope of a fit over a reach r has the variance 1.5 σ² T / r³, for fixes T apart.</summary>
    private static double ReachFor((double Time, Vec2 Position)[] fixes)
    {
        var interval = (fixes[^1].Time - fixes[0].Time) / (fixes.Length - 1);
        var secondDifferences = Enumerable
            .Range(1, fixes.Length - 2)
            .Select(i => (fixes[i - 1].Position + fixes[i + 1].Position - fixes[i].Position * 2).Length);
        var sigma = secondDifferences.Median() / SecondDifferencePerSigma;
        var forNoise = Math.Cbrt(1.5 * sigma * sigma * interval / (SpeedSigma * SpeedSigma));
        return Math.Max(Math.Clamp(forNoise, MinReach, MaxReach), MinFixesInReach * interval);
    }

    /// <summary>
    /// A vehicle that reverses keeps its heading, so the direction of travel gives the heading only up to a half turn.
    /// Doubling the angles hides that. Of the two answers, the one in which it mostly drives forwards is taken.
    /// </summary>
    private static double[] Headings(List<Motion> motions, ImuTrack? imu)
    {
        var turns = motions.ConvertAll(motion => imu?.TurnAt(motion.Time) ?? 0);
        var doubledOffsets = motions.Zip(turns, DoubledOffset).ToArray();
        var reach = imu is null ? 0 : GyroReach;
        var offset = Array.Find(doubledOffsets, doubled => doubled != default).Bearing / 2;
        var yaws = new double[motions.Count];
        for (var i = 0; i < yaws.Length; i++)
        {
            if (doubledOffsets[i] != default)
            {
                var nearby = doubledOffsets[Math.Max(0, i - reach)..Math.Min(yaws.Length, i + reach + 1)];
                offset += Angle.Wrap(nearby.Aggregate((sum, next) => sum + next).Bearing - 2 * offset) / 2;
            }

            yaws[i] = turns[i] + offset;
        }

        var forwards = motions.Zip(yaws, (motion, yaw) => motion.Velocity.Dot(Vec2.Toward(yaw))).Sum();
        return Array.ConvertAll(yaws, yaw => Angle.Wrap(forwards < 0 ? yaw + Math.PI : yaw));
    }

    /// <summary>Twice the angle from the gyro's heading to the direction of travel, weighted by the speed.</summary>
    private static Vec2 DoubledOffset(Motion motion, double turn) =>
        motion.Velocity.Length < MinSpeed
            ? default
            : Vec2.Toward(2 * (motion.Velocity.Bearing - turn)) * motion.Velocity.LengthSquared;

    private readonly record struct Motion(double Time, Vec2 Position, Vec2 Velocity);
}
