using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Encounters;
using Tiller.Simulation.Encounters.Reference;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Verdicts;

namespace Tiller.Simulation.Tests.Encounters;

/// <summary>A car that follows the route at a scripted speed, and takes no notice of anything.</summary>
internal static class BlindDrive
{
    public static Scenario ScenarioOf(Encounter encounter) =>
        ScenarioReader.Parse(EncounterFile.ToJson(encounter), "encounter.json", "", Scenes.Context);

    /// <param name="encounter">What to drive.</param>
    /// <param name="speedAt">By time. The default is the limit.</param>
    /// <param name="offsetAt">By station. The default is the route.</param>
    /// <returns>Null without a contact.</returns>
    public static (ObstacleContact Contact, Ruling Ruling)? Through(
        Encounter encounter,
        Func<double, double> speedAt = null,
        Func<double, double> offsetAt = null
    )
    {
        var scenario = ScenarioOf(encounter);
        var watch = new ContactMonitor(scenario);
        List<VehicleState> trace = [];
        var station = encounter.Start;
        for (var tick = 0; station < encounter.End && tick * Tick.Period < encounter.TimeLimit; tick++)
        {
            var time = SimulatedClock.Seconds(tick);
            var speed = speedAt?.Invoke(time) ?? encounter.Speed;
            var pose = encounter.Road.ToMap(new Pose(station, offsetAt?.Invoke(station) ?? 0, 0));
            trace.Add(new(pose, speed, scenario.Vehicle.SteerFor(encounter.Road.Curvature)));
            watch.Observe(time, pose.Position, scenario.Vehicle.BodyAt(pose).Corners(), speed);
            if (watch.First is { } contact)
            {
                return (contact, new ReferenceDriver(scenario, encounter.Road, trace, contact).Rule());
            }

            station += speed * Tick.Period;
        }

        return null;
    }
}
