using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.HybridAStar;

/// <summary>Turns moves into paths, one for each stretch in one gear.</summary>
internal static class LegBuilder
{
    /// <summary>Twice as dense as a <see cref="DrivePath"/> must be, because moves are short and tight.</summary>
    public const double PointsPerWheelbase = 8;

    /// <summary>In metres. A shorter move is a remainder of rounding, and no car could drive it.</summary>
    private const double MinMoveLength = 5e-4;

    /// <summary>So that each move has a point of its own curvature between the joints at its ends.</summary>
    private const int MinStepsPerMove = 2;

    /// <summary><paramref name="committed"/> takes the car to where the moves begin.</summary>
    public static List<DrivePath> Build(DrivePath committed, IEnumerable<Move> moves, VehicleSpec vehicle)
    {
        List<DrivePath> legs = [];
        List<PathPoint> points = committed.Length > 0 ? [.. committed.Points] : [];
        var pose = committed.Points[^1].Pose;
        var gear = committed.Gear;
        var maxSpacing = vehicle.Wheelbase / PointsPerWheelbase;
        double? previousSpacing = null;
        foreach (var move in Merged(moves))
        {
            var moveGear = move.Direction > 0 ? Gear.Drive : Gear.Reverse;
            if (moveGear != gear && points.Count > 0)
            {
                legs.Add(new(points, gear));
                points.Clear();
            }

            var steps = Math.Max(MinStepsPerMove, (int)Math.Ceiling(move.Length / maxSpacing));
            var spacing = move.Length / steps;
            if (points.Count == 0)
            {
                points.Add(new(pose, move.Curvature));
            }
            else if (previousSpacing is { } before)
            {
                // The wheels turn over the steps on both sides of a joint between moves. This weighting leaves the
                // heading as planned.
                var share = spacing / (spacing + before);
                points[^1] = new(pose, double.Lerp(points[^1].Curvature, move.Curvature, share));
            }

            for (var i = 1; i <= steps; i++)
            {
                points.Add(new(move.CutTo(i * spacing).From(pose), move.Curvature));
            }

            pose = move.From(pose);
            gear = moveGear;
            previousSpacing = spacing;
        }

        legs.Add(points.Count > 0 ? new(points, gear) : committed);
        return legs;
    }

    /// <summary>
    /// The whole steps that cover a part of a path. Half a step beside a joint would not have the curvature that its
    /// ends claim.
    /// </summary>
    public static DrivePath WholeSteps(DrivePath path, double from, double to)
    {
        var first = Math.Min(path.IndexBefore(from), path.Points.Count - 2);
        var last = path.IndexBefore(to) + 1;
        return new(path.Points.Take(last + 1).Skip(first), path.Gear);
    }

    /// <summary>Adds up moves of the same curvature. In opposite gears they cancel.</summary>
    private static List<Move> Merged(IEnumerable<Move> moves)
    {
        List<Move> merged = [];
        foreach (var move in moves.Where(move => move.Length > MinMoveLength))
        {
            if (merged is [.., var last] && last.Curvature == move.Curvature)
            {
                merged[^1] = last with { Distance = last.Distance + move.Distance };
                merged.RemoveAll(each => each.Length <= MinMoveLength);
            }
            else
            {
                merged.Add(move);
            }
        }

        return merged;
    }
}
