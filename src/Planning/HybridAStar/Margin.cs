using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// The gap that a manoeuvre keeps. It narrows towards an end that has less, as the car must be able to get there or
/// away.
/// </summary>
internal sealed record Margin(double Full, Vec2 Start, double AtStart, Vec2 Goal, double AtGoal)
{
    /// <summary>Metres of gap for each metre from a tight end.</summary>
    private const double Widening = 0.03;

    public double At(Vec2 position) =>
        Math.Min(
            Full,
            Math.Min(AtStart + Widening * position.DistanceTo(Start), AtGoal + Widening * position.DistanceTo(Goal))
        );
}
