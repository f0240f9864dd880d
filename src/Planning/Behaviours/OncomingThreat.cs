namespace Tiller.Planning.Behaviours;

/// <summary>Something comes toward the car, and will pass too close whatever the car's speed.</summary>
/// <param name="Right">The offset of its right edge when the two meet, in metres.</param>
/// <param name="Left">The offset of its left edge.</param>
/// <param name="Touches">They would touch, and not only pass closely.</param>
/// <param name="TimeToConflict">Seconds until they meet.</param>
internal sealed record OncomingThreat(double Right, double Left, bool Touches, double TimeToConflict)
{
    /// <summary>The smallest gap between the two, in metres, if the car drives on.</summary>
    public double Gap { get; init; } = double.PositiveInfinity;
}
