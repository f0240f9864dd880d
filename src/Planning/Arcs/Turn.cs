using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Arcs;

/// <summary>
/// Turning round, on full lock where there is room for it. Where the first forward leg has room it is a U-turn.
/// Otherwise it is a J-turn: back on the other lock and forward again, as often as space demands.
/// </summary>
/// <param name="side">1 to turn anticlockwise, -1 clockwise.</param>
/// <param name="gear">That of the first leg.</param>
internal sealed class Turn(int side, Gear gear)
{
    /// <summary>
    /// In vehicle lengths. The LiDAR may not see behind, so the car backs only about as far as it has just come.
    /// </summary>
    private const double LongestReverse = 1.5;

    /// <summary>In vehicle lengths: less than this is not worth moving for.</summary>
    private const double ShortestLeg = 0.06;

    /// <summary>In m/s.</summary>
    private const double Speed = 1.5;

    /// <summary>In vehicle lengths: with this much room, more lock is worth more than a longer leg.</summary>
    private const double UsefulLeg = 0.2;

    /// <summary>A car that has not got round in this many legs never will.</summary>
    private const int MaxLegs = 40;

    private static readonly double[] Locks = [1, 0.6, 0.3, 0];

    private Arc? leg;
    private int legs;

    public Gear Gear { get; private set; } = gear;

    public static bool IsStanding(EgoState ego) => Math.Abs(ego.Speed) < 0.04;

    /// <summary>The turn that a car in the middle of a reverse leg is making.</summary>
    public static Turn? Resumed(Scene scene) =>
        scene.Previous is { Gear: Gear.Reverse, Length: > 0 } path
            ? new(path.Points[0].Curvature > 0 ? -1 : 1, Gear.Reverse)
            : null;

    /// <summary>
    /// Toward the goal, unless the other side has clearly more room. Forwards first, which shows the LiDAR what it will
    /// back toward.
    /// </summary>
    public static Turn Begun(Scene scene, Surroundings around, Vec2 goal)
    {
        var (vehicle, points) = (scene.Vehicle, around.SeenFrom(scene.Ego.Pose));
        double Room(int side) =>
            Math.Min(
                Math.PI / vehicle.MaxCurvature,
                Body.Of(vehicle).FreePath(points, side * vehicle.MaxCurvature, 2 * around.Margin)
            );
        var toward = scene.Ego.Pose.ToLocal(goal).Y < 0 ? -1 : 1;
        return new(Room(-toward) > Room(toward) + vehicle.Length / 2 ? -toward : toward, Gear.Drive);
    }

    public Proposal Leg(Scene scene, Surroundings around, Vec2 goal)
    {
        var arc = RestOfLeg(scene, around, goal);
        bool IsDriven() => Math.Abs(arc.Length) < ShortestLeg * scene.Vehicle.Length && IsStanding(scene.Ego);
        if (IsDriven())
        {
            legs += Math.Abs(leg!.Value.Length) < ShortestLeg * scene.Vehicle.Length ? 0 : 1;
            (Gear, leg) = (Gear == Gear.Drive ? Gear.Reverse : Gear.Drive, null);
            arc = RestOfLeg(scene, around, goal);
        }

        return legs >= MaxLegs || IsDriven()
            ? new(null, legs >= MaxLegs ? "no way toward the goal is open" : "there is no room to turn round")
            : new(new(arc.Points(scene.Vehicle.Wheelbase / 8), Gear))
            {
                EndsAtTarget = true,
                MaxSpeed = Math.Min(Speed, scene.Vehicle.Length),
            };
    }

    private Arc RestOfLeg(Scene scene, Surroundings around, Vec2 goal)
    {
        var (vehicle, pose, direction) = (scene.Vehicle, scene.Ego.Pose, Gear == Gear.Drive ? 1 : -1);
        var (body, points) = (Body.Of(vehicle), around.SeenFrom(pose));
        double Free(double curvature, double margin) =>
            direction > 0
                ? body.FreePath(points, curvature, margin)
                : body.FreePathInReverse(points, curvature, margin);
        if (leg is null)
        {
            // No arc reaches a goal inside the turning circle, so the car must back away from it first.
            var encircled =
                pose.ToMap(new(0, side / vehicle.MaxCurvature)).DistanceTo(goal)
                < 1 / vehicle.MaxCurvature - scene.Goal!.Tolerance / 2;
            var longest =
                direction < 0 ? LongestReverse * vehicle.Length
                : encircled ? 0
                : 0.9 * Math.PI / vehicle.MaxCurvature;

            // Beside a wall, full lock swings a corner into it at once. Less lock first gains room.
            leg = Locks
                .Select(share => share * direction * side * vehicle.MaxCurvature)
                .Select(curvature => new Arc(
                    pose,
                    curvature,
                    direction * Math.Min(longest, Free(curvature, 1.5 * around.Margin))
                ))
                .MaxBy(arc =>
                    Math.Min(Math.Abs(arc.Length), UsefulLeg * vehicle.Length)
                    * (1 + Math.Abs(arc.Curvature) / vehicle.MaxCurvature)
                );
        }

        // The end is fixed when the leg begins, with margin to spare for noise. What is seen later only brings it
        // nearer.
        var (start, bend, whole) = leg.Value;
        var driven = start.ToLocal(pose.Position);
        var left =
            direction * (whole - (bend == 0 ? driven.X : Math.Atan2(bend * driven.X, 1 - bend * driven.Y) / bend));
        return new(pose, bend, direction * Math.Max(0, Math.Min(left, Free(bend, around.Margin))));
    }
}
