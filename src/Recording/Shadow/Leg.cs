using Tiller.Core;
using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Routes.Cleaning;
using Tiller.Recording.Poses;

namespace Tiller.Recording.Shadow;

/// <summary>A part of a person's drive in one gear.</summary>
/// <param name="Path">The run of poses that it is a part of.</param>
/// <param name="Until">When the person changed direction; infinite for a path's last leg.</param>
/// <param name="IsReverse">The person was backing up.</param>
/// <param name="Route">
/// The person's line, which runs on past its end so that the stack has no cause to stop there. Null in reverse, and
/// for a line that no vehicle could drive.
/// </param>
internal sealed record Leg(DrivenPath Path, double Until, bool IsReverse, Route? Route)
{
    /// <summary>In metres: further than planning looks.</summary>
    private const double RunOut = 120;

    /// <summary>The person's last bend fades out over about this many wheelbases of the run-out.</summary>
    private const double BendFadeInWheelbases = 2;

    /// <summary>
    /// The distance between the line's points, in wheelbases. Rolling back by less is not a change of gear.
    /// </summary>
    private const double SpacingInWheelbases = 1.0 / 6;

    /// <summary>
    /// Shares of the vehicle's turning radius for which the line is cleaned, in turn. The person's car may have turned
    /// more tightly than this one can, and the stack is then to say so at that place.
    /// </summary>
    private static readonly double[] RadiusShares = [1, 0.5, 0.2];

    /// <summary>The station at which the person's own line ends.</summary>
    public double EndStation => Route is null ? 0 : Route.Length - RunOut;

    public static IEnumerable<Leg> Along(DrivenPath path, RouteShape shape)
    {
        var spacing = SpacingInWheelbases * shape.Wheelbase;
        var distances = path.Distances;
        var direction = Math.Sign(distances.FirstOrDefault(distance => Math.Abs(distance) > spacing, 1));
        var start = 0;
        var furthest = 0;
        for (var i = 1; i < distances.Count; i++)
        {
            var gain = (distances[i] - distances[furthest]) * direction;
            if (gain >= 0)
            {
                furthest = i;
            }
            else if (gain < -spacing)
            {
                yield return Between(path, start, furthest, direction < 0, shape);
                start = furthest;
                furthest = i;
                direction = -direction;
            }
        }

        yield return Between(path, start, furthest, direction < 0, shape) with
        {
            Until = double.PositiveInfinity,
        };
    }

    /// <summary>The route without its run-out, to be drawn. Null if the person did not move.</summary>
    public Route? DrivenRoute()
    {
        var points = Route?.Points.Take((int)(EndStation / Route.Spacing)).ToList() ?? [];
        return points.Count < 2
            ? null
            : new(
                points.ConvertAll(point => point.Position),
                points.ConvertAll(point => point.Left),
                points.ConvertAll(point => point.Right),
                closed: false
            );
    }

    private static Leg Between(DrivenPath path, int first, int last, bool isReverse, RouteShape shape) =>
        new(path, path.Poses[last].Time, isReverse, isReverse ? null : Clean(Line(path, first, last, shape), shape));

    private static Vec2[] Line(DrivenPath path, int first, int last, RouteShape shape)
    {
        var spacing = SpacingInWheelbases * shape.Wheelbase;
        List<int> kept = [first];
        for (var i = first; i <= last; i++)
        {
            if (path.Distances[i] >= path.Distances[kept[^1]] + spacing)
            {
                kept.Add(i);
            }
        }

        var end = kept[^1];
        var earlier = kept.LastOrDefault(i => path.Distances[end] - path.Distances[i] > shape.Wheelbase, first);
        var pose = path.Poses[end].Pose;
        var turn = Angle.Wrap(pose.Yaw - path.Poses[earlier].Pose.Yaw);
        var curvature = turn / Math.Max(shape.Wheelbase, path.Distances[end] - path.Distances[earlier]);
        var line = kept.ConvertAll(i => path.Poses[i].Pose.Position);
        for (var beyond = 0.0; beyond < RunOut; beyond += spacing)
        {
            var fade = Math.Exp(-beyond / (BendFadeInWheelbases * shape.Wheelbase));
            pose = pose.Advanced(spacing, spacing * curvature * fade);
            line.Add(pose.Position);
        }

        return [.. line];
    }

    private static Route? Clean(Vec2[] line, RouteShape shape)
    {
        var raw = RawRoute.FromPoints("the person's path", line);
        foreach (var share in RadiusShares)
        {
            try
            {
                return RouteCleaner.Clean(raw, shape with { Closed = false, MinRadius = share * shape.MinRadius }, _ =>
                { });
            }
            catch (BadInputException)
            {
                // The next radius may do. The caller warns of a leg that is left without a route.
            }
        }

        return null;
    }
}
