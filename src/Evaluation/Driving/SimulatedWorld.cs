using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Evaluation.Output;
using Tiller.Simulation;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Verdicts;

namespace Tiller.Evaluation.Driving;

/// <summary>What the stack is doing, for the record. None of it affects the world or the verdict.</summary>
internal readonly record struct StackNote(string Planner, double? TargetSpeed, string? Reason, Behaviour? Behaviour)
{
    /// <summary>The obstacle behind the reason.</summary>
    public int? ObstacleId { get; init; }
}

/// <summary>
/// The world's side of a simulated drive: the simulator, its referee, the scenario's script and the record. For one
/// thread at a time.
/// </summary>
internal sealed class SimulatedWorld(
    Scenario scenario,
    SimulatorSettings settings,
    int seed,
    DriveOutput? output,
    SensorSetup? sensors = null
)
{
    /// <summary>5 Hz is enough for the report's animation.</summary>
    private const int TicksPerObstacleRecord = 10;

    /// <summary>Seconds. Keeps rounding from putting an event off until the next tick.</summary>
    private const double TimeTolerance = 1e-9;
    private readonly List<IInput> inputs = [];
    private int ticks;
    private int nextEvent;

    public Scenario Scenario => scenario;

    public Simulator Simulator { get; } = new(scenario, settings, seed, sensors);

    public Referee Referee { get; } = new(scenario);

    private MissionLog Missions { get; } = new(new(scenario.Name, scenario.Course, scenario.Vehicle, scenario.Origin));

    public double Distance { get; private set; }

    public bool Over => Referee.Verdict is not null;

    /// <summary>What the sensors deliver now. Valid until the next call.</summary>
    public IReadOnlyList<IInput> Sense()
    {
        inputs.Clear();
        Simulator.Sense(inputs);
        return inputs;
    }

    /// <summary>The scenario's events whose time has come, each once.</summary>
    public IEnumerable<ScenarioEvent> DueEvents()
    {
        while (nextEvent < scenario.Events.Count && scenario.Events[nextEvent].At <= Simulator.Time + TimeTolerance)
        {
            yield return scenario.Events[nextEvent++];
        }
    }

    /// <summary>Ends the drive, if it is not over yet, with all that the world knows of it.</summary>
    public DriveSummary Summary()
    {
        var verdict = Referee.Conclude();
        return new()
        {
            Scenario = scenario.Name,
            Vehicle = scenario.VehicleName,
            Seed = seed,
            Conditions = scenario.Conditions == Conditions.Ideal ? null : scenario.Conditions.ToJson(),
            Passed = verdict.Passed,
            Reason = verdict.Reason,
            Duration = Simulator.Time,
            Distance = Distance,
            Collisions = Referee.Collisions,
            ContactObstacle = Referee.FirstContact?.Obstacle,
            ContactSpeed = Referee.FirstContact?.Speed,
            MinClearance = Referee.MinClearance,
            RmsError = Referee.RmsError,
            Missions = Missions.Results(verdict.Passed),
        };
    }

    /// <summary>
    /// Judges and records the present instant and then, unless that ends the drive, moves on by one tick.
    /// </summary>
    public void Advance(Command command, StackNote note)
    {
        Referee.Observe(Simulator, note.Planner);
        var state = Simulator.State;
        DriveSample sample = new(Simulator.Time, state.Pose, state.Speed, state.Steer, note.Planner)
        {
            TargetSpeed = note.TargetSpeed,
            Error = scenario.Course.Route is null ? null : Referee.Offset,
            Clearance = Referee.Clearance,
            Reason = note.Reason,
            Behaviour = DriveSample.NameOf(note.Behaviour),
            ObstacleId = note.ObstacleId,
        };
        output?.Add(sample);
        Missions.Add(sample);
        if (ticks++ % TicksPerObstacleRecord == 0)
        {
            output?.AddObstacles(Simulator.Time, Simulator.ObstacleOutlines());
        }

        if (!Over)
        {
            Distance += Math.Abs(state.Speed) * Tick.Period;
            Simulator.Step(command);
        }
    }
}
