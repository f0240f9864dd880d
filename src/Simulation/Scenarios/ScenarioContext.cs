using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Simulation.Scenarios;

/// <summary>What the configuration and the command line add to a scenario file.</summary>
internal sealed record ScenarioContext
{
    public required IReadOnlyDictionary<string, VehicleSpec> Vehicles { get; init; }

    public required string DefaultVehicle { get; init; }

    public string? VehicleOverride { get; init; }

    /// <summary>A route file that replaces the points of the scenario's route. Its widths and laps stay.</summary>
    public string? RouteOverride { get; init; }

    /// <summary>For a scenario that gives none.</summary>
    public required double SpeedLimit { get; init; }

    public required RouteFileOptions RouteFile { get; init; }

    /// <summary>Gives the default widths.</summary>
    public required RouteShape RouteShape { get; init; }

    public required Action<string> Warn { get; init; }
}
