using Tiller.Core.Geometry;

namespace Tiller.Control.Guarding;

/// <summary>
/// The predicted move of an obstacle: a shift in the map frame, and a turn about its centre in radians.
/// </summary>
internal readonly record struct Displacement(Vec2 Shift, double Turn = 0)
{
    /// <summary>
    /// Moves the car by the inverse. That gives the same gap as moving the obstacle, without copying its outline.
    /// </summary>
    public RolloutPoint ApplyInverse(RolloutPoint car, Vec2 obstacleCentre)
    {
        var axis = Vec2.Toward(Turn);
        return car with
        {
            Position = obstacleCentre + (car.Position - Shift - obstacleCentre).Along(axis),
            Heading = car.Heading.Along(axis),
        };
    }
}
