using Tiller.Core.Geometry;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Verdicts;

namespace Tiller.Simulation.Encounters.Reference;

/// <summary>Plays a car's states against what the obstacles really do.</summary>
internal static class Playback
{
    /// <summary>The first contact until the time limit. The car stays in its last state.</summary>
    /// <param name="scenario">The obstacles and their scripts.</param>
    /// <param name="states">One for each tick.</param>
    /// <param name="hitObstacle">What runs into the car from behind counts only if it is this obstacle.</param>
    public static PlaybackContact? FirstContact(Scenario scenario, IReadOnlyList<VehicleState> states, int hitObstacle)
    {
        var world = new World(scenario.Obstacles);
        HashSet<int> ignored = [];
        for (var tick = 0; SimulatedClock.Seconds(tick) <= scenario.TimeLimit; tick++)
        {
            var state = states[Math.Min(tick, states.Count - 1)];
            var body = scenario.Vehicle.BodyAt(state.Pose).Corners();
            world.Advance(SimulatedClock.Seconds(tick), state.Pose.Position);
            foreach (var solid in world.Present)
            {
                if (ignored.Contains(solid.Index) || solid.DistanceTo(body) > 0)
                {
                    continue;
                }

                var fromBehind = ComesFromBehind(solid, state);
                if (!fromBehind || solid.Index == hitObstacle)
                {
                    var speed = Math.Abs(state.Speed);
                    return new(SimulatedClock.Seconds(tick), speed < Referee.RestSpeed ? 0 : speed, fromBehind);
                }

                ignored.Add(solid.Index);
            }
        }

        return null;
    }

    private static bool ComesFromBehind(Solid solid, VehicleState car) =>
        car.Speed >= 0
        && car.Pose.ToLocal(solid.Pose.Position).X < 0
        && solid.Velocity.Dot(Vec2.Toward(car.Pose.Yaw)) > car.Speed;

    /// <param name="Time">Of the drive.</param>
    /// <param name="Speed">The car's; zero at rest.</param>
    /// <param name="FromBehind">The obstacle caught up with the car.</param>
    internal sealed record PlaybackContact(double Time, double Speed, bool FromBehind);
}
