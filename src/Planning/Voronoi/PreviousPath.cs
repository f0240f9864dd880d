using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Voronoi;

/// <summary>Takes up the path in use, whichever planner made it.</summary>
internal static class PreviousPath
{
    /// <summary>A start further off the path than the vehicle's width over this needs a cubic to rejoin it.</summary>
    private const double OnPathDivisor = 100;

    /// <summary>The same for the heading, in radians.</summary>
    private const double OnPathHeading = 0.01;

    /// <summary>Two stations within a step over this count as the same.</summary>
    private const double SameStationDivisor = 10;

    /// <summary>The rest of it, from the start on. A car that is off it joins it again a little way ahead.</summary>
    public static List<PathSample> From(PathSample start, Scene scene, FrenetStrip strip)
    {
        List<PathSample> samples = [start];
        if (scene.Previous is not { Gear: Gear.Drive } old)
        {
            return samples;
        }

        var along = old.Project(start.Map.Pose.Position);
        var beside = old.At(along).Pose;
        var isOff =
            beside.Position.DistanceTo(start.Map.Pose.Position) > scene.Vehicle.Width / OnPathDivisor
            || Math.Abs(Angle.Wrap(beside.Yaw - start.Map.Pose.Yaw)) > OnPathHeading;
        var sameStation = strip.Step / SameStationDivisor;
        var joinAfter = along + (isOff ? strip.SwerveLength(0) / 2 : sameStation);
        for (var i = 0; i < old.Points.Count; i++)
        {
            if (old.Distances[i] <= joinAfter)
            {
                continue;
            }

            var isFirst = samples.Count == 1;
            var step = old.Distances[i] - (isFirst ? along : old.Distances[i - 1]);
            var sample = strip.SampleOf(old.Points[i], samples[^1].Station + step, step);
            if (Math.Abs(sample.Frenet.Yaw) > FrenetStrip.MaxHeading)
            {
                break;
            }

            if (!isOff || !isFirst)
            {
                samples.Add(sample);
                continue;
            }

            samples.AddRange(strip.Through(start.Frenet, [sample.Frenet]));
            var fallsShort = samples[^1].Station < sample.Station - sameStation;
            if (fallsShort || samples.Exists(each => Math.Abs(each.Map.Curvature) > scene.Vehicle.MaxCurvature))
            {
                return [start];
            }
        }

        return samples;
    }
}
