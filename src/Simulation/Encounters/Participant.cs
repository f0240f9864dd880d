using Tiller.Core.Geometry;

namespace Tiller.Simulation.Encounters;

/// <summary>One stretch of a participant's way.</summary>
/// <param name="To">Station and offset.</param>
/// <param name="Speed">The most that it reaches on this stretch.</param>
/// <param name="Wait">Seconds at rest at the end. With none it goes on without stopping.</param>
internal sealed record Leg(Vec2 To, double Speed, double Wait = 0);

/// <summary>Anything in an encounter but the car. It starts from rest, and does not react to the car.</summary>
/// <param name="Body">What it is.</param>
/// <param name="From">Station and offset.</param>
/// <param name="Legs">None for what stands still.</param>
internal sealed record Participant(ParticipantBody Body, Vec2 From, params Leg[] Legs)
{
    /// <summary>Stays the same while an encounter is shrunk.</summary>
    public int Id { get; init; }

    /// <summary>When it sets off. Negative for what is under way when the drive begins.</summary>
    public double Delay { get; init; }

    /// <summary>In m/s². The default is a firm but ordinary stop.</summary>
    public double Braking { get; init; } = 3;

    public bool Moves => Legs.Length > 0;
}
