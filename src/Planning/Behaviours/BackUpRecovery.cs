using Tiller.Core.Decisions;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Backs the car off from something that it has stopped too close to for the planner to steer round it.
/// </summary>
internal static class BackUpRecovery
{
    /// <summary>Seconds for which the car must have stood blocked, and that backing off may take.</summary>
    private const double StuckAfter = 4,
        MaxDuration = 15;

    /// <summary>
    /// The car is too close within the first of these many vehicle lengths, and backs off by the second.
    /// </summary>
    private const double TooClose = 1.3,
        BackOffBy = 2;

    /// <summary>
    /// There is a way past if it leaves this many vehicle widths beside the car, both sides together.
    /// </summary>
    private const double Room = 0.4;

    /// <summary>If so many tries at one place have not helped, more will not.</summary>
    private const int MaxTries = 2;

    /// <summary>Below this speed the car stands, in m/s.</summary>
    private const double Standstill = 0.05;

    /// <param name="scene">One with a road.</param>
    /// <param name="inTheWay">What the planner must steer round.</param>
    /// <param name="wasBlocked">The last plan found no way on, and was not waiting for anyone.</param>
    /// <param name="mission">Keeps the state.</param>
    /// <returns>How many metres are still to be reversed; null when the planner is to drive.</returns>
    public static double? DistanceToReverse(
        Scene scene,
        List<FrenetObstacle> inTheWay,
        bool wasBlocked,
        ref BehaviourState mission
    )
    {
        var now = scene.Ego.CaptureTime;
        var station = scene.Road!.Car.Station;
        var length = scene.Vehicle.Length;
        var isStanding = Math.Abs(scene.Ego.Speed) < Standstill;
        var stuck = station < mission.Stuck?.Station + BackOffBy * length ? mission.Stuck : null;
        if (stuck is { IsBackingOff: true })
        {
            var left = station - (stuck.Station - BackOffBy * length);
            var isOver = (isStanding && left < length / 4) || now - stuck.Since > MaxDuration;
            mission = mission with { Stuck = isOver ? stuck with { Since = now, IsBackingOff = false } : stuck };
            return isOver ? null : left;
        }

        if (!wasBlocked || !isStanding || !CouldPassFromFurtherBack(scene, inTheWay))
        {
            mission = mission with { Stuck = stuck is null ? null : stuck with { Since = now } };
            return null;
        }

        stuck ??= new(station, now, Tries: 0, IsBackingOff: false);
        var begins = now - stuck.Since > StuckAfter && stuck.Tries < MaxTries;
        mission = mission with { Stuck = begins ? new(station, now, stuck.Tries + 1, IsBackingOff: true) : stuck };
        return null;
    }

    private static bool CouldPassFromFurtherBack(Scene scene, List<FrenetObstacle> inTheWay)
    {
        var car = scene.Road!.Car;
        var vehicle = scene.Vehicle;
        var isTooClose = inTheWay.Exists(other =>
            other.Front > car.Station
            && other.Rear < car.Station + vehicle.Nose + TooClose * vehicle.Length
            && other.Overlaps(car.Offset - vehicle.Width / 2, car.Offset + vehicle.Width / 2, vehicle.Width / 2)
        );
        return isTooClose && Blockage.First(scene, inTheWay, Room * vehicle.Width) is null;
    }
}
