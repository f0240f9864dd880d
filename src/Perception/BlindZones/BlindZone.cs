using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.BlindZones;

/// <summary>
/// The ground near the car where a thing cannot be seen: under the lowest beam, or in an unseen sector.
/// </summary>
internal sealed class BlindZone(VehicleSpec vehicle, RangeImageHistory views)
{
    /// <summary>A beam this near to a thing's top, in metres, may miss it.</summary>
    private const double TopMargin = 0.03;

    /// <summary>
    /// The zone ends this many vehicle lengths from the sensor. An unseen sector has no end of its own.
    /// </summary>
    private const double ReachInLengths = 2;

    /// <summary>Slower than this, in m/s, the car is not passing anything.</summary>
    private const double PassingSpeed = 0.3;

    /// <summary>The room that the car needs beside it to drive on, in vehicle widths.</summary>
    private const double FlankRoom = 0.4;

    private const int ProbeBearings = 8;

    public VehicleSpec Vehicle => vehicle;

    public RangeImage View => views.Newest;

    public bool CarMoves => Math.Abs(View.Path.Speed) > PassingSpeed;

    public bool HasStoodSince(double time) => views.StillSince <= time;

    public bool IsNear(Vec2 place) => place.DistanceTo(View.Path.Origin) < ReachInLengths * vehicle.Length;

    /// <summary>Whether a thing of that height could be there unseen. One lost packet makes no blind zone.</summary>
    public bool Hides(Vec2 place, double top)
    {
        if (!IsNear(place) || DistanceFromBody(place) == 0)
        {
            return false;
        }

        var lowest = View.LowestVisible(place);
        return (double.IsFinite(lowest) ? lowest : views.Previous.LowestVisible(place)) > top - TopMargin;
    }

    /// <summary>A hidden place within that reach of a sighting that has moved so far; null if there is none.</summary>
    public Vec2? HiddenBeside(Detection sighting, Vec2 travel, double top, double reach)
    {
        for (var i = 0; i <= ProbeBearings; i++)
        {
            var step = i == 0 ? default : Vec2.Toward(i * Math.Tau / ProbeBearings) * reach;
            foreach (var corner in sighting.Hull)
            {
                if (Hides(corner + travel + step, top))
                {
                    return corner + travel + step;
                }
            }
        }

        return null;
    }

    public double DistanceFromBody(Vec2 place)
    {
        var local = View.Path.Pose.ToLocal(place);
        var along = Math.Max(local.X - vehicle.Nose, -vehicle.RearOverhang - local.X);
        var across = Math.Abs(local.Y) - vehicle.Width / 2;
        return new Vec2(Math.Max(0, along), Math.Max(0, across)).Length;
    }

    /// <summary>How far the car has still to go before its leading end draws level with a place.</summary>
    public double DistanceAhead(Vec2 place)
    {
        var along = View.Path.Pose.ToLocal(place).X;
        return View.Path.Speed >= 0 ? along - vehicle.Nose : -vehicle.RearOverhang - along;
    }

    /// <summary>
    /// Whether the moving car is already passing close by a place, so that braking would not keep it clear.
    /// </summary>
    public bool IsBeingPassed(Vec2 place) =>
        CarMoves && DistanceAhead(place) < 0 && DistanceFromBody(place) < FlankRoom * vehicle.Width;
}
