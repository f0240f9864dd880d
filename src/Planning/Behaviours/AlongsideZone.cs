using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Keeps a car that is out of its lane from steering back into someone who moves across the road beside it.
/// </summary>
internal static class AlongsideZone
{
    /// <summary>
    /// Someone this many vehicle lengths ahead of the bumper counts too, since the car is about to be there.
    /// </summary>
    private const double LeadInLengths = 0.5;

    /// <returns>
    /// The other's band of road, up to one vehicle length beyond them; nothing if the rule does not apply.
    /// </returns>
    public static IEnumerable<Obstacle> VirtualObstacles(PredictedObstacle moving, Scene scene)
    {
        var vehicle = scene.Vehicle;
        var carIsInLane = scene.DistanceFromRoute() < vehicle.Width / 2;
        if (carIsInLane || moving.OnRoad is not { KeepsLane: false } other)
        {
            return [];
        }

        var carOffset = scene.Road!.Car.Offset;
        var isAlongside =
            other.Front > scene.TailStation() && other.Rear < scene.NoseStation() + LeadInLengths * vehicle.Length;
        var isOnLaneSide = (other.Offset - carOffset) * carOffset < 0;

        // A virtual obstacle in line with the car would stop it. The crossing rule decides whether that is safe.
        var isInLineWithCar = other.OverlapsEgoBand(scene, TrafficRules.PassingGap(scene));
        if (!isAlongside || !isOnLaneSide || isInLineWithCar)
        {
            return [];
        }

        return other.VirtualObstacles(scene.Road.Route, other.Rear, other.Front + vehicle.Length, padding: 0);
    }
}
