using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// The gap that a manoeuvre keeps, in metres. It narrows toward an end that has less, as the car must be able to get
/// there or away.
/// </summary>
internal sealed record TaperedMargin(double Full, Vec2 Start, double AtStart, Vec2 Goal, double AtGoal)
{
    /// <summary>Metres of gap for each metre from a tight end. A car can gain that much at a slight angle.</summary>
    private const double Taper = 0.03;

    public double At(Vec2 position)
    {
        var nearStart = AtStart + Taper * position.DistanceTo(Start);
        var nearGoal = AtGoal + Taper * position.DistanceTo(Goal);
        return Math.Min(Full, Math.Min(nearStart, nearGoal));
    }
}
