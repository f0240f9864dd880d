using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.HybridAStar;

/// <summary>The part of a move that keeps the margin.</summary>
/// <param name="Length">In metres.</param>
/// <param name="ProximityCost">For being near obstacles over that length.</param>
/// <param name="EndGap">The body's clearance at its end.</param>
internal readonly record struct FreePart(double Length, double ProximityCost, double EndGap);

/// <summary>
/// How far a move can be driven, and what it costs. Costs are in metres of forward driving in the open.
/// </summary>
internal sealed class MotionPrimitives(VehicleSpec vehicle, CollisionIndex index, TaperedMargin margin)
{
    /// <summary>The cost of a metre in reverse, which is slower, and where the LiDAR may not see.</summary>
    private const double ReverseFactor = 1.3;

    /// <summary>The cost of a change of gear, for which the car must stop, in vehicle lengths.</summary>
    private const double CuspLengths = 1.2;

    /// <summary>The cost of turning the wheels from straight to their maximum, in vehicle lengths.</summary>
    private const double SteeringLengths = 0.3;

    /// <summary>The extra cost of a metre that grazes an obstacle.</summary>
    private const double ProximityWeight = 3;

    /// <summary>
    /// Between two tests, the gap may dip to this share of the margin. All of it would allow no step.
    /// </summary>
    private const double KeptShareBetweenTests = 0.75;

    /// <summary>A corner may always advance by the vehicle's width over this, which bounds the tests.</summary>
    private const double MinAdvanceDivisor = 400;

    /// <summary>The margin to the edge of drivable ground grows by a metre in this many from either end.</summary>
    private const double GroundTaperDivisor = 20;

    private readonly double maxCurvature = vehicle.MaxCurvature;

    /// <summary>Without the cost of proximity.</summary>
    /// <param name="before">The move that led here.</param>
    /// <param name="move">The next.</param>
    /// <param name="timeDirection">
    /// -1 where the moves run back from the goal, so that the car will drive them in the other gear.
    /// </param>
    public double Cost(Move before, Move move, int timeDirection) =>
        move.Length * (move.Direction == timeDirection ? 1 : ReverseFactor) + TransitionCost(before, move);

    public double TransitionCost(Move before, Move move)
    {
        var cusp = before.HasCuspBefore(move) ? CuspLengths : 0;
        var steering = SteeringLengths * Math.Abs(move.Curvature - before.Curvature) / maxCurvature;
        return vehicle.Length * (cusp + steering);
    }

    /// <summary>
    /// Conservative advancement: each step is as long as the gap allows, so open ground takes few tests and a near miss
    /// takes many.
    /// </summary>
    public FreePart Advance(Pose start, double startGap, Move move)
    {
        // The metres that the fastest corner travels for each metre of the rear axle.
        var curvature = Math.Abs(move.Curvature);
        var cornerRatio = double.Hypot(
            1 + curvature * vehicle.Width / 2,
            curvature * Math.Max(vehicle.Nose, vehicle.RearOverhang)
        );

        var free = 0.0;
        var proximityCost = 0.0;
        var gap = startGap;
        var needed = margin.At(start.Position);
        while (free < move.Length)
        {
            var cornerAdvance = Math.Max(gap - KeptShareBetweenTests * needed, vehicle.Width / MinAdvanceDivisor);
            var next = Math.Min(move.Length, free + cornerAdvance / cornerRatio);
            var pose = move.CutTo(next).From(start);
            needed = margin.At(pose.Position);
            var nextGap = index.Clearance(pose, GroundMargin(pose.Position));
            if (nextGap < needed)
            {
                break;
            }

            var proximity = 1 - nextGap / index.MaxClearance;
            proximityCost += ProximityWeight * proximity * proximity * (next - free);
            free = next;
            gap = nextGap;
        }

        return new(free, proximityCost, gap);
    }

    /// <summary>
    /// Whether a few poses along some moves are free. Most Reeds-Shepp shots fail, and this finds out sooner than
    /// <see cref="Advance"/>.
    /// </summary>
    public bool PassesCoarseCheck(Pose pose, ReadOnlySpan<Move> moves)
    {
        foreach (var move in moves)
        {
            for (var length = move.Length; length > 0; length -= vehicle.Length / 2)
            {
                var there = move.CutTo(length).From(pose);
                if (index.Clearance(there) < margin.At(there.Position))
                {
                    return false;
                }
            }

            pose = move.From(pose);
        }

        return true;
    }

    /// <summary>Either end may lie right at the edge of drivable ground.</summary>
    private double GroundMargin(Vec2 position)
    {
        var toNearerEnd = Math.Min(position.DistanceTo(margin.Start), position.DistanceTo(margin.Goal));
        return Math.Min(margin.Full, toNearerEnd / GroundTaperDivisor);
    }
}
