namespace Tiller.Simulation.Verdicts;

/// <summary>The moment when the body touched an obstacle.</summary>
/// <param name="Obstacle">Its place in the scenario's list.</param>
/// <param name="Speed">The car's own, forward or in reverse; zero if it was at rest.</param>
internal sealed record ObstacleContact(double Time, int Obstacle, double Speed);
