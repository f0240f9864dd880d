using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Scenarios;

/// <summary>
/// A drive to simulate. Every position is in the local frame: the file's coordinates less <see cref="Origin"/>.
/// </summary>
internal sealed record Scenario
{
    public required string Name { get; init; }

    public required string VehicleName { get; init; }

    /// <summary>With the scenario's LiDAR model and delay.</summary>
    public required VehicleSpec Vehicle { get; init; }

    public required Vec2 Origin { get; init; }

    /// <summary>All that the stack may know.</summary>
    public required Course Course { get; init; }

    /// <summary>
    /// The route as the user gave it. A drive is judged by this, so a fault in route cleaning cannot excuse itself.
    /// </summary>
    public required Road? Road { get; init; }

    public required IReadOnlyList<Road> DetourRoads { get; init; }

    /// <summary>The map that a route in latitude and longitude was put on.</summary>
    public MapFrame? RouteFrame { get; init; }

    public required double TimeLimit { get; init; }

    public required VehicleState Start { get; init; }

    public required SensorNoise Noise { get; init; }

    public Conditions Conditions { get; init; } = Conditions.Ideal;

    public required IReadOnlyList<ScenarioObstacle> Obstacles { get; init; }

    /// <summary>In the order of <see cref="Course.Signals"/>.</summary>
    public required IReadOnlyList<TrafficSignal> Signals { get; init; }

    /// <summary>In order of time.</summary>
    public required IReadOnlyList<ScenarioEvent> Events { get; init; }

    public required Expectation Expect { get; init; }

    /// <summary>A drive along a bare route file, one lap if it is a loop.</summary>
    public static Scenario ForRoute(string routePath, ScenarioContext context) =>
        ScenarioReader.Parse("{}", routePath, "", context with { RouteOverride = routePath });
}

/// <summary>A route's points before cleaning, with the drivable width on each side of every one.</summary>
internal sealed record Road(Vec2[] Points, double[] Left, double[] Right, bool Closed);

/// <summary>Standard deviations, in metres and radians.</summary>
internal sealed record SensorNoise(double Gps, double Yaw, double Lidar);

internal sealed record TrafficSignal(Segment Line, (SignalColour Colour, double Duration)[] Phases)
{
    private readonly double cycle = Phases.Sum(phase => phase.Duration);

    public SignalColour ColourAt(double time)
    {
        var left = time % cycle;
        var phase = 0;
        while (phase < Phases.Length - 1 && left >= Phases[phase].Duration)
        {
            left -= Phases[phase].Duration;
            phase++;
        }

        return Phases[phase].Colour;
    }
}

internal enum Outcome
{
    Finish,
    Stop,

    /// <summary>Finish, or break no rule until the time limit.</summary>
    Safe,
}

internal sealed record KeepSpeed(double From, double To, double Above);

/// <summary>What a drive must achieve beyond keeping the rules.</summary>
internal sealed record Expectation
{
    public Outcome Outcome { get; init; }

    /// <summary>The least progress before a <see cref="Outcome.Stop"/>.</summary>
    public double Reach { get; init; }

    public double? Clearance { get; init; }

    public double? RmsError { get; init; }

    public KeepSpeed? KeepSpeed { get; init; }

    public double? RestAt { get; init; }
}
