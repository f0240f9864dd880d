using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Arcs;

/// <summary>
/// Turning round on full lock. Where the first forward leg has room it is a U-turn. Otherwise it is a J-turn:
/// back on the other lock and forward again, as often as space demands.
/// </summary>
/// <param name="side">1 to turn anticlockwise, -1 clockwise.</param>
/// <param name="gear">That of the first leg.</param>
internal sealed class Turn(int side, Gear gear)
{
    /// <summary>In vehicle lengths. The LiDAR may not see behind, so the car backs only about as far as it has just come.</summary>
    private const double LongestReverse = 1.5;

    /// <summary>In vehicle lengths: less than this is not worth moving for.</summary>
    private const double ShortestLeg = 0.06;

    /// <summary>In m/s.</summary>
    private const double Speed = 1.5;

    private double legLength = double.PositiveInfinity, turned;
    private Pose? legStart;

    public Gear Gear { get; private set; } = gear;

    public static bool IsStanding(EgoState ego) => Math.Abs(ego.Speed) < 0.04;

    /// <summary>The turn that a car in the middle of a reverse leg is making.</summary>
    public static Turn? Resumed(Scene scene) =>
        scene.Previous is { Gear: Gear.Reverse } path ? new(path.Points[0].Curvature > 0 ? -1 : 1, Gear.Reverse) : null;

    /// <summary>Toward the goal, unless the other side has clearly more room. Forwards first, which shows the LiDAR what it will back toward.</summary>
    public static Turn Begun(Scene scene, Surroundings around, Vec2 goal)
    {
        var (vehicle, points) = (scene.Vehicle, around.SeenFrom(scene.Ego.Pose));
        double Room(int side) => Math.Min(Math.PI / vehicle.MaxCurvature, Body.Of(vehicle).FreePath(points, side * vehicle.MaxCurvature, 2 * around.Margin));
        var toward = scene.Ego.Pose.ToLocal(goal).Y < 0 ? -1 : 1;
        return new(Room(-toward) > Room(toward) + vehicle.Length / 2 ? -toward : toward, Gear.Drive);
    }

    public Proposal Leg(Scene scene, Surroundings around, Vec2 goal)
    {
        var shortest = ShortestLeg * scene.Vehicle.Length;
        var arc = RestOfLeg(scene, around, goal);
        for (var changes = 0; changes < 2 && Math.Abs(arc.Length) < shortest && IsStanding(scene.Ego); changes++)
        {
            turned += Math.Abs(Angle.Wrap(scene.Ego.Pose.Yaw - legStart!.Value.Yaw));
            (Gear, legStart) = (Gear == Gear.Drive ? Gear.Reverse : Gear.Drive, null);
            if (changes == 1 || turned > Math.Tau)
            {
                return new(null, turned > Math.Tau ? "no way toward the goal is open" : "there is no room to turn round");
            }

            arc = RestOfLeg(scene, around, goal);
        }

        return turned > Math.Tau
            ? new(null, "no way toward the goal is open")
            : new(new(arc.Points(scene.Vehicle.Wheelbase / 8), Gear)) { EndsAtTarget = true, MaxSpeed = Math.Min(Speed, scene.Vehicle.Length) };
    }

    private Arc RestOfLeg(Scene scene, Surroundings around, Vec2 goal)
    {
        var (vehicle, pose, forwards) = (scene.Vehicle, scene.Ego.Pose, Gear == Gear.Drive);
        var (body, points, curvature) = (Body.Of(vehicle), around.SeenFrom(pose), (forwards ? side : -side) * vehicle.MaxCurvature);
        double Free(double margin) => forwards ? body.FreePath(points, curvature, margin) : body.FreePathInReverse(points, curvature, margin);
        if (legStart is null)
        {
            // No arc reaches a goal inside the turning circle, so the car must back away from it first.
            var encircled = pose.ToMap(new(0, side / vehicle.MaxCurvature)).DistanceTo(goal) < 1 / vehicle.MaxCurvature - scene.Goal!.Tolerance / 2;
            var longest = !forwards ? LongestReverse * vehicle.Length : encircled ? 0 : 0.9 * Math.PI / vehicle.MaxCurvature;
            (legStart, legLength) = (pose, Math.Min(longest, Free(1.5 * around.Margin)));
        }

        // The end is fixed when the leg begins, with margin to spare for noise. What is seen later only brings it nearer.
        var driven = side * Angle.Wrap(pose.Yaw - legStart.Value.Yaw) / vehicle.MaxCurvature;
        var length = Math.Max(0, Math.Min(legLength - driven, Free(around.Margin)));
        return new(pose, curvature, forwards ? length : -length);
    }
}
