using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.HybridAStar;

/// <summary>The legs that are still to be driven, each in one gear.</summary>
internal sealed class Manoeuvre
{
    /// <summary>
    /// Outlines shift a little from sweep to sweep, so only the loss of more than the rest of the margin calls for a
    /// new plan.
    /// </summary>
    private const double KeptMargin = 0.7;

    private readonly List<DrivePath> legs = [];
    private readonly Margin margin;
    private readonly VehicleSpec vehicle;

    /// <summary><paramref name="lead"/> takes the car to where the moves begin.</summary>
    public Manoeuvre(DrivePath lead, IEnumerable<Move> moves, Margin margin, VehicleSpec vehicle)
    {
        (this.margin, this.vehicle) = (margin, vehicle);
        var (pose, points, gear) = (lead.Points[^1].Pose, lead.Length > 0 ? lead.Points.ToList() : [], lead.Gear);
        var spacingBefore = vehicle.Wheelbase / 8;
        foreach (var move in Joined(moves))
        {
            var moveGear = move.Direction > 0 ? Gear.Drive : Gear.Reverse;
            if (moveGear != gear && points.Count > 0)
            {
                legs.Add(new(points, gear));
                points.Clear();
            }

            var steps = Math.Max(2, (int)Math.Ceiling(move.Length / (vehicle.Wheelbase / 8)));
            var spacing = move.Length / steps;
            if (points.Count == 0)
            {
                points.Add(new(pose, move.Curvature));
            }
            else if (points.Count > lead.Points.Count || legs.Count > 0 || lead.Length == 0)
            {
                // The wheels turn over the steps on both sides of a joint. This weighting leaves the heading as
                // planned.
                points[^1] = new(
                    pose,
                    double.Lerp(points[^1].Curvature, move.Curvature, spacing / (spacing + spacingBefore))
                );
            }

            points.AddRange(
                Enumerable
                    .Range(1, steps)
                    .Select(i => new PathPoint(move.CutTo(i * spacing).From(pose), move.Curvature))
            );
            (pose, gear, spacingBefore) = (move.From(pose), moveGear, spacing);
        }

        legs.Add(points.Count > 0 ? new(points, gear) : lead);
    }

    /// <summary>What is left of the present leg.</summary>
    public DrivePath Leg => legs[0];

    public IReadOnlyList<DrivePath> Legs => legs;

    /// <summary>
    /// The whole steps that cover a part of a path. Half a step beside a joint would not have the curvature that its
    /// ends claim.
    /// </summary>
    public static DrivePath Stretch(DrivePath path, double from, double to) =>
        new(
            path.Points.Take(path.IndexBefore(to) + 2).Skip(Math.Min(path.IndexBefore(from), path.Points.Count - 2)),
            path.Gear
        );

    /// <summary>Drops what lies behind the car, and takes up the next leg once it rests at a cusp.</summary>
    /// <returns>False when the car rests at the end of the last.</returns>
    public bool Advance(Vec2 position, bool standing)
    {
        var along = Leg.Project(position);
        if (standing && Leg.Length - along < 0.007 * vehicle.Wheelbase + 0.003)
        {
            legs.RemoveAt(0);
            return legs.Count > 0;
        }

        legs[0] = Stretch(Leg, along, Leg.Length);
        return true;
    }

    public bool IsFree(IFreeSpace space) =>
        legs.All(leg =>
            leg.Points.All(point =>
                space.Clearance(point.Pose, margin.Full) >= KeptMargin * margin.At(point.Pose.Position)
            )
            && space.Follow(leg).Obstruction == Obstruction.None
        );

    /// <summary>
    /// Whether the car is so far off the leg that the gap which was checked along it says nothing about the car's own.
    /// </summary>
    public bool HasStrayed(Scene scene)
    {
        var (car, space, speed) = (scene.Ego.Pose, scene.Space, scene.Ego.Speed);
        var along = Leg.Project(car.Position);
        var planned = Leg.At(along).Pose;
        var error = vehicle
            .BodyAt(car)
            .Corners()
            .Zip(vehicle.BodyAt(planned).Corners(), (a, b) => a.DistanceTo(b))
            .Max();
        var stop = Leg.At(
            Math.Min(Leg.Length, along + 0.3 * Math.Abs(speed) + speed * speed / vehicle.MaxBraking)
        ).Pose;
        var gap = space.Clearance(stop, space.Clearance(planned, vehicle.Width / 3));
        return along < -vehicle.Wheelbase
            || error > Math.Max(gap - space.MinClearance / 2, Math.Min(0.6 * margin.Full, vehicle.Width / 10));
    }

    private static List<Move> Joined(IEnumerable<Move> moves)
    {
        List<Move> joined = [];
        foreach (var move in moves.Where(move => move.Length > 5e-4))
        {
            if (joined is [.., var last] && last.Curvature == move.Curvature)
            {
                joined[^1] = last with { Distance = last.Distance + move.Distance };
                joined.RemoveAll(each => each.Length <= 5e-4);
            }
            else
            {
                joined.Add(move);
            }
        }

        return joined;
    }
}
