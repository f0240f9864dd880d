namespace Tiller.Simulation.Encounters;

/// <summary>A signal's line or a stop line, painted on the car's own lane.</summary>
/// <param name="Station">Where it is.</param>
/// <param name="Length">The lane's width.</param>
/// <param name="IsSignal">False for a stop line.</param>
/// <param name="Seconds">How long the signal is red from the start of the drive, or the stop line's hold.</param>
internal sealed record PaintedLine(double Station, double Length, bool IsSignal, double Seconds);

/// <summary>One short drive toward other road users, described in the road's frame so that it can be shrunk.</summary>
internal sealed record Encounter
{
    public required int Seed { get; init; }

    public required string Kind { get; init; }

    public required string VehicleName { get; init; }

    /// <summary>The limit, and the car's speed at the start.</summary>
    public required double Speed { get; init; }

    public required EncounterRoad Road { get; init; }

    /// <summary>The stations of the route's two ends.</summary>
    public double Start { get; init; }

    public required double End { get; init; }

    public required double TimeLimit { get; init; }

    /// <summary>In the order of the scenario's obstacles.</summary>
    public required IReadOnlyList<Participant> Participants { get; init; }

    /// <summary>
    /// The participants share one clock, so they keep clear of one another whatever the car does. It starts when the
    /// rear axle gets to this station or, without one, with the drive.
    /// </summary>
    public double? TriggerStation { get; init; }

    public PaintedLine? Line { get; init; }
}
