using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Physics;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Encounters.Reference;

/// <summary>What the reference driver perceives: everything in line of sight from the LiDAR's place.</summary>
internal sealed class LineOfSightSensor(Scenario scenario, EncounterRoad road)
{
    /// <summary>Metres, as for the simulated Velodynes.</summary>
    private const double Range = 100;

    /// <summary>A thing shows when it does at this share of its height. The top of a head is not enough.</summary>
    private const double ChestHeight = 0.75;

    /// <summary>A velocity is the mean over these ticks, which hides the corners of a scripted motion.</summary>
    private const int VelocityTicks = 10;

    private readonly World world = new(scenario.Obstacles);
    private readonly List<Vec2>[] histories = [.. scenario.Obstacles.Select(_ => new List<Vec2>())];

    /// <summary>Call at every tick.</summary>
    public List<ObservedObstacle> Look(double time, Pose car)
    {
        world.Advance(time, car.Position);
        var eye = car.ToMap(new(scenario.Vehicle.Lidar.X, scenario.Vehicle.Lidar.Y));
        List<ObservedObstacle> seen = [];
        foreach (var solid in world.Present)
        {
            var pose = road.ToRoad(solid.Pose);
            var history = histories[solid.Index];
            history.Add(pose.Position);
            var ticks = Math.Min(VelocityTicks, history.Count - 1);
            var velocity = (pose.Position - history[^(ticks + 1)]) / (Math.Max(1, ticks) * Tick.Period);
            if (solid.Corners.Append(solid.Pose.Position).Any(point => IsVisible(solid, new(eye, point))))
            {
                seen.Add(new(solid.Index, solid.Script, road, pose, velocity));
            }
        }

        return seen;
    }

    /// <summary>Pedestrians and animals have no corners, and hide nothing.</summary>
    private bool IsVisible(Solid target, Segment ray)
    {
        foreach (var other in world.Present)
        {
            for (var i = 0; other != target && i < other.Corners.Length; i++)
            {
                var face = Polygon.Edge(other.Corners, i);
                var share = face.Side(ray.A) / (face.Side(ray.A) - face.Side(ray.B));
                var height = double.Lerp(scenario.Vehicle.Lidar.Z, ChestHeight * target.Script.Top, share);
                if (face.Crosses(ray) && height <= other.Script.Top)
                {
                    return false;
                }
            }
        }

        return ray.A.DistanceTo(ray.B) <= Range;
    }
}
