using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Arcs;

/// <summary>
/// Turning around, at the maximum steering angle where there is room for it. Where the first forward leg has room it is
/// a U-turn. Otherwise it is a J-turn: back with opposite steering and forward again, as often as space demands.
/// </summary>
/// <param name="side">1 to turn anticlockwise, -1 clockwise.</param>
/// <param name="gear">That of the first leg.</param>
internal sealed class TurnAround(int side, Gear gear)
{
    /// <summary>
    /// In vehicle lengths. The LiDAR may not see behind, so the car backs only about as far as it has just come.
    /// </summary>
    private const double MaxReverseLengths = 1.5;

    /// <summary>In radians. It is under half a turn, within which the progress along an arc is unambiguous.</summary>
    private const double MaxForwardTurn = 0.9 * Math.PI;

    /// <summary>In vehicle lengths: less than this is not worth moving for.</summary>
    private const double MinLegLengths = 0.06;

    /// <summary>In vehicle lengths: with this much room, more steering is worth more than a longer leg.</summary>
    private const double UsefulLegLengths = 0.2;

    /// <summary>In m/s. A small car goes no faster than its own length in a second either.</summary>
    private const double MaxSpeed = 1.5;

    /// <summary>After this many legs the turn is given up, so that a trapped car does not shuffle for ever.</summary>
    private const int MaxLegs = 40;

    /// <summary>The room on each side is measured with this many margins, so that only real room counts.</summary>
    private const double SideChoiceMargins = 2;

    /// <summary>A leg's end is fixed with this many margins, so that noise does not keep bringing it nearer.</summary>
    private const double LegEndMargins = 1.5;

    /// <summary>Twice as dense as usual, because the legs are short and tight.</summary>
    private const double PointsPerWheelbase = 2 * Arc.PointsPerWheelbase;

    /// <summary>
    /// Shares of the maximum curvature. Beside a wall, the maximum swings a corner into it at once, and less steering
    /// first gains room.
    /// </summary>
    private static readonly double[] CurvatureShares = [1, 0.6, 0.3, 0];

    private Arc? leg;
    private int legsDriven;

    public Gear Gear { get; private set; } = gear;

    private int Direction => Gear == Gear.Drive ? 1 : -1;

    /// <summary>The turn that a car in the middle of a reverse leg is making.</summary>
    public static TurnAround? Resume(Scene scene) =>
        scene.Previous is { Gear: Gear.Reverse, Length: > 0 } path
            ? new(path.Points[0].Curvature > 0 ? -1 : 1, Gear.Reverse)
            : null;

    /// <summary>
    /// Toward the goal, unless the other side has clearly more room. Forwards first, which shows the LiDAR what it will
    /// back toward.
    /// </summary>
    public static TurnAround Begin(Scene scene, ObstaclePoints obstacles, Goal goal)
    {
        var vehicle = scene.Vehicle;
        var body = SweptBody.Of(Footprint.Of(scene));
        var points = obstacles.InFrameOf(scene.Ego.Pose);
        double Room(int side) =>
            Math.Min(
                Math.PI / vehicle.MaxCurvature,
                body.FreePath(points, side * vehicle.MaxCurvature, SideChoiceMargins * obstacles.Margin)
            );

        var goalSide = scene.Ego.Pose.ToLocal(goal.Position).Y < 0 ? -1 : 1;
        var otherSideIsBetter = Room(-goalSide) > Room(goalSide) + vehicle.Length / 2;
        return new(otherSideIsBetter ? -goalSide : goalSide, Gear.Drive);
    }

    public Proposal Plan(Scene scene, ObstaclePoints obstacles, Goal goal)
    {
        var vehicle = scene.Vehicle;
        var minLength = MinLegLengths * vehicle.Length;
        bool IsDriven(Arc rest) => Math.Abs(rest.Length) < minLength && Kinematics.IsStanding(scene.Ego.Speed);

        var rest = RestOfLeg(scene, obstacles, goal);
        if (IsDriven(rest))
        {
            if (Math.Abs(leg!.Value.Length) >= minLength)
            {
                legsDriven++;
            }

            Gear = Gear == Gear.Drive ? Gear.Reverse : Gear.Drive;
            leg = null;
            rest = RestOfLeg(scene, obstacles, goal);
        }

        if (legsDriven >= MaxLegs)
        {
            return new(null, "no way toward the goal is open");
        }

        if (IsDriven(rest))
        {
            return new(null, "there is no room to turn round");
        }

        var path = new DrivePath(rest.Points(vehicle.Wheelbase / PointsPerWheelbase), Gear);
        return new(path) { EndsAtTarget = true, MaxSpeed = Math.Min(MaxSpeed, vehicle.Length) };
    }

    /// <summary>A leg's end is fixed when it begins. What is seen later only brings it nearer.</summary>
    private Arc RestOfLeg(Scene scene, ObstaclePoints obstacles, Goal goal)
    {
        var pose = scene.Ego.Pose;
        var points = obstacles.InFrameOf(pose);
        leg ??= ChooseLeg(scene, points, LegEndMargins * obstacles.Margin, goal);

        var (start, curvature, length) = leg.Value;
        var fromStart = start.ToLocal(pose.Position);
        var driven = curvature == 0 ? fromStart.X : Arc.DistanceToNearest(fromStart, curvature);
        var remaining = Direction * (length - driven);
        var free = FreePath(scene, points, curvature, obstacles.Margin);
        return new(pose, curvature, Direction * Math.Max(0, Math.Min(remaining, free)));
    }

    private Arc ChooseLeg(Scene scene, Vec2[] points, double margin, Goal goal)
    {
        var vehicle = scene.Vehicle;
        var maxLength = MaxLegLength(scene, goal);
        Arc LegFor(double share)
        {
            var curvature = share * Direction * side * vehicle.MaxCurvature;
            var length = Math.Min(maxLength, FreePath(scene, points, curvature, margin));
            return new(scene.Ego.Pose, curvature, Direction * length);
        }

        double Score(Arc arc) =>
            Math.Min(Math.Abs(arc.Length), UsefulLegLengths * vehicle.Length)
            * (1 + Math.Abs(arc.Curvature) / vehicle.MaxCurvature);

        return CurvatureShares.Select(LegFor).MaxBy(Score);
    }

    private double MaxLegLength(Scene scene, Goal goal)
    {
        var vehicle = scene.Vehicle;
        if (Direction < 0)
        {
            return MaxReverseLengths * vehicle.Length;
        }

        // No arc reaches a goal inside the turning circle, so the car must back away from it first.
        var turnCentre = scene.Ego.Pose.ToMap(new(0, side / vehicle.MaxCurvature));
        var goalIsInside = turnCentre.DistanceTo(goal.Position) < 1 / vehicle.MaxCurvature - goal.Tolerance / 2;
        return goalIsInside ? 0 : MaxForwardTurn / vehicle.MaxCurvature;
    }

    private double FreePath(Scene scene, Vec2[] points, double curvature, double margin)
    {
        var body = SweptBody.Of(Footprint.Of(scene));
        return Direction > 0
            ? body.FreePath(points, curvature, margin)
            : body.FreePathInReverse(points, curvature, margin);
    }
}
