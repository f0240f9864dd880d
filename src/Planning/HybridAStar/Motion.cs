using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// How far a move can be driven, and what it costs. Costs are in metres of forward driving in the open.
/// </summary>
internal sealed class Motion(VehicleSpec vehicle, Surroundings surroundings, Margin margin)
{
    private const double ReverseFactor = 1.3;

    /// <summary>A change of gear, and turning the wheels from straight to full lock, in vehicle lengths.</summary>
    private const double CuspCost = 1.2,
        SteeringCost = 0.3;

    /// <summary>The extra cost of a metre that grazes an obstacle.</summary>
    private const double NearnessCost = 3;

    private readonly double maxCurvature = vehicle.MaxCurvature;

    /// <summary>Without the cost of nearness. A <paramref name="before"/> of no length is in either gear.</summary>
    /// <param name="before">The move that led here.</param>
    /// <param name="move">The next.</param>
    /// <param name="sense">
    /// -1 where the moves run back from the goal, so that the car will drive them in the other gear.
    /// </param>
    public double Cost(Move before, Move move, int sense) =>
        move.Length * (move.Direction == sense ? 1 : ReverseFactor) + Change(before, move);

    public double Change(Move before, Move move) =>
        vehicle.Length
        * (
            (before.Distance * move.Distance < 0 ? CuspCost : 0)
            + SteeringCost * Math.Abs(move.Curvature - before.Curvature) / maxCurvature
        );

    /// <summary>
    /// Advances by as much as the gap allows each time, so open ground takes few tests and a near miss takes many.
    /// </summary>
    /// <returns>The length that keeps the margin, the cost of nearness over it, and the gap at its end.</returns>
    public (double Length, double Nearness, double Gap) Sweep(Pose start, double gap, Move move)
    {
        var bend = Math.Abs(move.Curvature);
        var cornerSpeed = double.Hypot(
            1 + bend * vehicle.Width / 2,
            bend * Math.Max(vehicle.Nose, vehicle.RearOverhang)
        );
        var (free, nearness, needed) = (0.0, 0.0, margin.At(start.Position));
        while (free < move.Length)
        {
            var next = Math.Min(move.Length, free + Math.Max(gap - 0.75 * needed, vehicle.Width / 400) / cornerSpeed);
            var pose = move.CutTo(next).From(start);
            needed = margin.At(pose.Position);
            var nextGap = surroundings.Clearance(pose, Verge(pose.Position));
            if (nextGap < needed)
            {
                break;
            }

            var closeness = 1 - nextGap / surroundings.Sight;
            (free, gap, nearness) = (next, nextGap, nearness + NearnessCost * closeness * closeness * (next - free));
        }

        return (free, nearness, gap);
    }

    /// <summary>
    /// Whether a few poses along a word are free: most shots fail, and this finds out sooner than a sweep.
    /// </summary>
    public bool LooksFree(Pose pose, ReadOnlySpan<Move> word)
    {
        foreach (var move in word)
        {
            for (var length = move.Length; length > 0; length -= vehicle.Length / 2)
            {
                var there = move.CutTo(length).From(pose);
                if (surroundings.Clearance(there) < margin.At(there.Position))
                {
                    return false;
                }
            }

            pose = move.From(pose);
        }

        return true;
    }

    /// <summary>Either end may lie right at the edge of drivable ground.</summary>
    private double Verge(Vec2 position) =>
        Math.Min(margin.Full, Math.Min(position.DistanceTo(margin.Start), position.DistanceTo(margin.Goal)) / 20);
}
