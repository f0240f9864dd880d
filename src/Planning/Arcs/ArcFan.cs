using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Arcs;

/// <summary>
/// One step of the beam search on a road: it extends each chain by a fan of arcs, and keeps the best. Ending one stride
/// at a vehicle width off the route costs 1. Curvatures are weighed in shares of the maximum.
/// </summary>
internal sealed class ArcFan
{
    /// <summary>The road is cut into this many lateral bins, so that the beam keeps ways on both sides.</summary>
    private const int Bins = 14;

    /// <summary>Each bin keeps its best chain that is aligned with the route, and its best one that is not.</summary>
    private const int SlotsPerBin = 2;

    /// <summary>In radians from the route's direction.</summary>
    private const double AlignedHeading = 0.06;

    /// <summary>In radians. No arc may turn further from the route than this, or than its chain has already.</summary>
    private const double MaxHeading = 1;

    /// <summary>For the square of the heading to the route, in radians.</summary>
    private const double HeadingWeight = 6;

    /// <summary>For the square of the curvature beyond the route's own.</summary>
    private const double SteeringWeight = 50;

    /// <summary>For the square of the step in curvature at a joint.</summary>
    private const double SteeringChangeWeight = 30;

    /// <summary>For each vehicle width off the previous path, which keeps noise from swapping sides.</summary>
    private const double ConsistencyWeight = 1;

    /// <summary>
    /// Near the previous path, only this share of that weight applies, so small corrections are cheap.
    /// </summary>
    private const double NearConsistencyShare = 0.15;

    /// <summary>The heuristic supposes that heading and offset go on costing for this many strides.</summary>
    private const double HeuristicStrides = 4;

    /// <summary>It takes the offset that the present heading gives after this many strides.</summary>
    private const double HeuristicLookAheadStrides = 2;

    /// <summary>It caps that offset's cost, so that a wide swerve is not dropped for its width alone.</summary>
    private const double MaxHeuristicOffsetCost = 0.25;

    /// <summary>The fan holds the start of a cubic that regains the route in this many strides.</summary>
    private const double ReturnStrides = 3;

    /// <summary>With no previous path, it holds the arc to the route at this many strides ahead.</summary>
    private const double PursuitStrides = 2.5;

    /// <summary>The arcs in a fan beside the <see cref="CurvatureSteps"/>.</summary>
    private const int AimedArcs = 3;

    /// <summary>The most by which the curvature may change at a joint.</summary>
    private const double MaxStepShare = 0.5;

    /// <summary>Below this many strides a second the car barely moves, and has time for any change.</summary>
    private const double CrawlStridesPerSecond = 0.25;

    /// <summary>The widest pair of steps is then this many times as wide.</summary>
    private const double CrawlStepFactor = 3;

    /// <summary>Bounds the length of an arc that starts at a steep angle to the route.</summary>
    private const double MinCosineOfHeading = 0.5;

    /// <summary>About the last arc's curvature, in pairs. The wheels can make the widest step in one arc.</summary>
    private static readonly double[] CurvatureSteps = [0.035, -0.035, 0.1, -0.1, 0.24, -0.24];

    private readonly Route route;
    private readonly ObstaclePoints obstacles;
    private readonly DrivePath? previous;
    private readonly SweptBody body;
    private readonly PointBatch nearChain;
    private readonly List<Vec2> nearStretch = [];
    private readonly ArcChain?[] slots = new ArcChain?[SlotsPerBin * Bins];
    private readonly double stride;
    private readonly double width;
    private readonly double maxCurvature;
    private readonly double maxStep;
    private readonly double clearanceWeight;
    private readonly bool isCrawling;

    public ArcFan(Scene scene, Route route, ArcsSettings settings, ObstaclePoints obstacles, double stride)
    {
        this.route = route;
        this.obstacles = obstacles;
        this.stride = stride;
        previous = scene.Previous is { Gear: not Gear.Reverse } forward ? forward : null;
        body = SweptBody.Of(Footprint.Of(scene));
        nearChain = new(body, obstacles.InMap.Length);
        width = scene.Vehicle.Width;
        maxCurvature = scene.Vehicle.MaxCurvature;
        clearanceWeight = settings.ClearanceWeight;
        isCrawling = Math.Abs(scene.Ego.Speed) < CrawlStridesPerSecond * stride;
        maxStep = maxCurvature * (isCrawling ? 2 : MaxStepShare);
    }

    /// <summary>The chain of no length that a search begins with.</summary>
    public ArcChain Root(Pose start, double curvature, double offset) =>
        new(Before: null, new(start, curvature, 0), Cost: 0, previous?.Project(start.Position) ?? 0, offset);

    /// <returns>The chains that reach the next station; none if the road is blocked.</returns>
    public List<ArcChain> Extend(List<ArcChain> beam, double fromStation, double toStation)
    {
        var target = route.At(toStation);
        var length = toStation - fromStation;
        var stretch = new Stretch(
            target,
            Vec2.Toward(target.Yaw),
            length,
            Curvature: Angle.Wrap(target.Yaw - route.At(fromStation).Yaw) / length,
            PursuitPoint: route.At(fromStation + PursuitStrides * stride).Position
        );
        GatherNear(stretch);
        Array.Clear(slots);
        foreach (var chain in beam)
        {
            ExtendChain(chain, stretch);
        }

        return [.. slots.OfType<ArcChain>()];
    }

    private static double Square(double value) => value * value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool LosesTo(ArcChain? rival, double estimatedTotal) =>
        rival is not null && estimatedTotal >= rival.EstimatedTotal;

    private void GatherNear(in Stretch stretch)
    {
        var target = stretch.Target;
        var reach = stretch.Length + body.Front + obstacles.Comfortable + Math.Max(target.Left, target.Right);
        nearStretch.Clear();
        foreach (var point in obstacles.InMap)
        {
            if ((point - target.Position).LengthSquared < reach * reach)
            {
                nearStretch.Add(point);
            }
        }
    }

    private void ExtendChain(ArcChain chain, in Stretch stretch)
    {
        var start = chain.Arc.End;
        var startHeading = Angle.Wrap(start.Yaw - stretch.Target.Yaw + stretch.Curvature * stretch.Length);
        var toTarget = (stretch.Target.Position - start.Position).Dot(stretch.Direction);
        var length = Math.Clamp(
            toTarget / Math.Max(MinCosineOfHeading, Math.Cos(startHeading)),
            stretch.Length / 2,
            2 * stretch.Length
        );

        // Only the points that an arc of this length could come near.
        var halfWidth = body.HalfWidth + obstacles.Comfortable;
        nearChain.Gather(
            CollectionsMarshal.AsSpan(nearStretch),
            start,
            from: -body.Rear - obstacles.Margin,
            to: length + body.Front + halfWidth,
            halfWidth,
            flare: maxCurvature * length
        );

        Pose? previousEnd =
            previous is not null && previous.Length > chain.AlongPrevious + length / 2
                ? previous.At(chain.AlongPrevious + length).Pose
                : null;

        // Three arcs are aimed: back to the route, parallel to it, and along the previous path.
        Span<double> curvatures = stackalloc double[AimedArcs + CurvatureSteps.Length];
        curvatures[0] = ReturnCurvature(chain.Offset, startHeading, stretch.Curvature);
        curvatures[1] = Angle.Wrap(stretch.Target.Yaw - start.Yaw) / Math.Max(length, stride / 2);
        curvatures[2] = previousEnd is { } end
            ? Angle.Wrap(end.Yaw - start.Yaw) / length
            : Arc.CurvatureThrough(start.ToLocal(stretch.PursuitPoint));

        var lastCurvature = chain.Arc.Curvature;
        for (var i = 0; i < CurvatureSteps.Length; i++)
        {
            var isWidened = isCrawling && i >= CurvatureSteps.Length - 2;
            curvatures[AimedArcs + i] =
                lastCurvature + CurvatureSteps[i] * maxCurvature * (isWidened ? CrawlStepFactor : 1);
        }

        var maxHeading = Math.Max(MaxHeading, Math.Abs(startHeading));
        foreach (var wanted in curvatures)
        {
            var reachable = Math.Clamp(wanted, lastCurvature - maxStep, lastCurvature + maxStep);
            var arc = new Arc(start, Math.Clamp(reachable, -maxCurvature, maxCurvature), length);
            Offer(chain, arc, stretch, previousEnd, maxHeading);
        }
    }

    /// <summary>A cubic from offset d and heading θ that is on the route after L begins with −4θ/L − 6d/L².</summary>
    private double ReturnCurvature(double offset, double heading, double routeCurvature) =>
        routeCurvature
        - 4 * heading / (ReturnStrides * stride)
        - 6 * offset / (ReturnStrides * ReturnStrides * stride * stride);

    /// <summary>Keeps the arc if it is free and the best in its slot. The cheap tests come first.</summary>
    private void Offer(ArcChain chain, in Arc arc, in Stretch stretch, in Pose? previousEnd, double maxHeading)
    {
        var end = arc.End;
        var offset = stretch.Direction.Cross(end.Position - stretch.Target.Position);
        var heading = Angle.Wrap(end.Yaw - stretch.Target.Yaw);
        if (Math.Abs(heading) > maxHeading)
        {
            return;
        }

        var offPrevious = Math.Abs(stretch.Direction.Cross(end.Position - (previousEnd ?? end).Position)) / width;
        var steeringCost = SteeringWeight * Square((arc.Curvature - stretch.Curvature) / maxCurvature);
        var costPerStride =
            Square(offset / width)
            + HeadingWeight * Square(heading)
            + steeringCost
            + ConsistencyWeight * offPrevious * Math.Min(1, NearConsistencyShare + offPrevious);
        var jointCost = SteeringChangeWeight * Square((arc.Curvature - chain.Arc.Curvature) / maxCurvature);
        var cost = chain.Cost + jointCost + arc.Length / stride * costPerStride;

        var laterOffset = offset + HeuristicLookAheadStrides * stride * heading;
        var heuristic =
            HeuristicStrides * HeadingWeight * Square(heading)
            + steeringCost
            + HeuristicStrides * Math.Min(MaxHeuristicOffsetCost, Square(laterOffset / width));

        ref var slot = ref slots[SlotFor(offset, heading, stretch.Target)];
        if (LosesTo(slot, cost + heuristic))
        {
            return;
        }

        var clearance = nearChain.Clearance(arc.Curvature, arc.Length, obstacles.Comfortable);
        cost += clearanceWeight * arc.Length / stride * obstacles.Proximity(clearance);
        if (!LosesTo(slot, cost + heuristic) && nearChain.IsFree(arc.Curvature, arc.Length, obstacles.Margin))
        {
            slot = new(chain, arc, cost, chain.AlongPrevious + arc.Length, offset)
            {
                EstimatedTotal = cost + heuristic,
            };
        }
    }

    /// <summary>The bin is that of the nose, so that a swerve survives before it has gained any offset.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotFor(double offset, double heading, in RoutePoint road)
    {
        var shareOfRoad = (offset + body.Front * heading + road.Right) / (road.Left + road.Right);
        var bin = (int)Math.Clamp(shareOfRoad * Bins, 0, Bins - 1);
        return SlotsPerBin * bin + (Math.Abs(heading) < AlignedHeading ? 1 : 0);
    }

    /// <summary>The part of the route that one step of the search covers.</summary>
    /// <param name="Target">Its end.</param>
    /// <param name="Direction">The route's unit vector there.</param>
    /// <param name="Length">In metres.</param>
    /// <param name="Curvature">Its mean, in 1/m.</param>
    /// <param name="PursuitPoint">A point of the route further on.</param>
    private readonly record struct Stretch(
        RoutePoint Target,
        Vec2 Direction,
        double Length,
        double Curvature,
        Vec2 PursuitPoint
    );
}
