using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Gives way where the only way past what stands in the lane is the lane of oncoming traffic. That is judged from the
/// road and not from the path, because a path pulls out long before its far end shows whom it will meet.
/// </summary>
internal static class OncomingYield
{
    /// <summary>The most seconds for which a vehicle that is out of sight is waited for.</summary>
    private const double MaxUnseen = 10;

    /// <summary>Null unless the car must give way, and still can.</summary>
    public static OncomingWait? Ahead(
        Scene scene,
        List<FrenetObstacle> standing,
        FrenetObstacle oncoming,
        Func<double, double> cruiseAt
    )
    {
        var (road, length, width) = (scene.Road!, scene.Vehicle.Length, scene.Vehicle.Width);
        var (nose, room) = (road.Car.Station + scene.Vehicle.Nose, 0.35 * width);
        var shut = Blockage.First(scene, [.. standing, oncoming with { Rear = road.Car.Station }], room);
        if (
            shut is null
            || oncoming.Overlaps(-width / 2, width / 2, 0)
            || Math.Abs(road.Car.Offset) > width / 2
            || shut.Station - nose < ArrivalTimeProfile.StoppingDistance(scene, 0.8) + length / 2
            || Blockage.First(scene, standing, room)?.Station <= shut.Station
        )
        {
            return null;
        }

        var end = standing
            .Where(other => other.Rear < shut.Station + 3 * length && other.Overlaps(-width / 2, width / 2, room))
            .Max(other => other.Front);
        var (pullOut, backIn) = (
            Math.Max(nose, shut.Station - 4 * length),
            Math.Max(end, shut.Station + length) + 3 * length
        );
        var (speed, cruise) = (Math.Max(0, scene.Ego.Speed), Math.Max(1, cruiseAt(shut.Station)));
        var soonest = (pullOut - nose) / Math.Max(speed, cruise);
        var latest =
            (backIn - nose) / cruise
            + Math.Pow(Math.Max(0, cruise - speed), 2) / (2 * ArrivalTimeProfile.Acceleration(scene) * cruise);
        var gone = (pullOut - oncoming.Front) / oncoming.Speed;
        return gone > soonest && oncoming.Rear + oncoming.Speed * (latest + OncomingRule.AheadBy) < backIn
            ? new(
                scene.Ego.CaptureTime + Math.Min(1.15 * gone, MaxUnseen),
                shut.Station,
                backIn,
                oncoming.Right,
                oncoming.Left
            )
            : null;
    }

    /// <summary>The other lane beside the place, for the planner to keep out of.</summary>
    public static IEnumerable<Obstacle> Taken(Scene scene, OncomingWait place, FrenetObstacle like)
    {
        var from = Math.Max(
            place.Station - 4 * scene.Vehicle.Length,
            scene.Road!.Car.Station + scene.Vehicle.Nose + scene.Vehicle.Length
        );
        return (like with { Right = place.Right, Left = place.Left }).Covering(
            scene.Road.Route,
            from,
            place.BackIn,
            widenBy: scene.Vehicle.Width / 10
        );
    }

    /// <summary>The car waits with room left to pull out.</summary>
    public static StopConstraint Wait(Scene scene, OncomingWait place) =>
        new(
            Behaviour.Oncoming,
            StopCause.WaitingForOncoming,
            place.Station - scene.Road!.Car.Station - scene.Vehicle.Nose - 1.7 * scene.Vehicle.Length
        );
}
