using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.BlindZones;

/// <summary>
/// The ground near the car where an object cannot be seen: under the lowest beam, or in a sector that is not seen.
/// Positions are in the map frame, and refer to the newest scan.
/// </summary>
internal sealed class BlindZone(VehicleSpec vehicle, RangeImageHistory images)
{
    /// <summary>In metres. A beam this near to an object's top may miss it.</summary>
    private const double TopMargin = 0.03;

    /// <summary>In vehicle lengths from the sensor. Without this limit, an unseen sector would have no end.</summary>
    private const double RadiusInLengths = 2;

    /// <summary>In m/s. A slower car is not passing anything, and is treated as waiting.</summary>
    private const double MinPassingSpeed = 0.3;

    /// <summary>In vehicle widths. The room that the car needs beside it to drive on.</summary>
    private const double SideClearanceInWidths = 0.4;

    /// <summary>In how many directions the ground around a detection is sampled.</summary>
    private const int SampleDirections = 8;

    public VehicleSpec Vehicle => vehicle;

    public RangeImage Image => images.Newest;

    public bool IsCarMoving => Math.Abs(Image.Motion.Speed) > MinPassingSpeed;

    public bool IsCarStationarySince(double time) => images.StationarySince <= time;

    public bool IsWithinRadius(Vec2 position) =>
        position.DistanceTo(Image.Motion.Origin) < RadiusInLengths * vehicle.Length;

    /// <summary>Whether an object of that height could be there without being seen.</summary>
    public bool Hides(Vec2 position, double top)
    {
        if (!IsWithinRadius(position) || DistanceFromBody(position) == 0)
        {
            return false;
        }

        var lowestVisible = Image.LowestVisibleHeight(position);
        if (!double.IsFinite(lowestVisible))
        {
            // One lost packet does not make a blind zone.
            lowestVisible = images.Previous.LowestVisibleHeight(position);
        }

        return lowestVisible > top - TopMargin;
    }

    /// <summary>A hidden position within that distance of a displaced detection; null if none is found.</summary>
    public Vec2? FindHiddenNear(Detection detection, Vec2 displacement, double top, double distance)
    {
        for (var i = 0; i <= SampleDirections; i++)
        {
            var offset = i == 0 ? default : Vec2.Toward(i * Math.Tau / SampleDirections) * distance;
            foreach (var corner in detection.Hull)
            {
                var position = corner + displacement + offset;
                if (Hides(position, top))
                {
                    return position;
                }
            }
        }

        return null;
    }

    public double DistanceFromBody(Vec2 position)
    {
        var local = Image.Motion.Pose.ToLocal(position);
        var longitudinal = Math.Max(local.X - vehicle.Nose, -vehicle.RearOverhang - local.X);
        var lateral = Math.Abs(local.Y) - vehicle.Width / 2;
        return new Vec2(Math.Max(0, longitudinal), Math.Max(0, lateral)).Length;
    }

    /// <summary>How far the car must still go until its leading end is level with a position.</summary>
    public double DistanceAhead(Vec2 position)
    {
        var longitudinal = Image.Motion.Pose.ToLocal(position).X;
        return Image.Motion.Speed >= 0 ? longitudinal - vehicle.Nose : -vehicle.RearOverhang - longitudinal;
    }

    /// <summary>
    /// Whether the moving car is already passing close to a position, so that braking would not help.
    /// </summary>
    public bool IsBeingPassed(Vec2 position) =>
        IsCarMoving
        && DistanceAhead(position) < 0
        && DistanceFromBody(position) < SideClearanceInWidths * vehicle.Width;
}
