using Tiller.Core.Geometry;

namespace Tiller.Simulation.Encounters;

/// <summary>
/// A road that runs straight, may bend, and runs straight on. In its own frame x is the station and y the offset to the
/// left of the route, and a yaw counts from the road's direction.
/// </summary>
/// <param name="Heading">At station 0, which is the map's origin.</param>
/// <param name="Curvature">Of the bend, positive to the left; zero for a straight road.</param>
/// <param name="Left">Drivable metres to the left of the route.</param>
/// <param name="Right">Drivable metres to its right.</param>
internal sealed record EncounterRoad(double Heading, double Curvature, double Left, double Right)
{
    /// <summary>The car starts with straight wheels, so the road starts straight too.</summary>
    private const double BendFrom = 12;

    /// <summary>A longer bend would bring the road back toward itself.</summary>
    private const double BendAngle = Math.PI / 2;

    private double BendLength => Curvature == 0 ? 0 : BendAngle / Math.Abs(Curvature);

    public Vec2 ToMap(double station, double offset) => CentreAt(station).ToMap(new(0, offset));

    public Pose ToMap(Pose onRoad)
    {
        var centre = CentreAt(onRoad.Position.X);
        return new(centre.ToMap(new(0, onRoad.Position.Y)), Angle.Wrap(centre.Yaw + onRoad.Yaw));
    }

    public Pose ToRoad(Pose onMap)
    {
        var station = StationOf(onMap.Position);
        var centre = CentreAt(station);
        return new(station, centre.ToLocal(onMap.Position).Y, Angle.Wrap(onMap.Yaw - centre.Yaw));
    }

    public bool Holds(Vec2 onMap)
    {
        var offset = ToRoad(new(onMap, 0)).Position.Y;
        return offset <= Left && offset >= -Right;
    }

    private double StationOf(Vec2 onMap)
    {
        var fromEntry = CentreAt(BendFrom).ToLocal(onMap);
        if (Curvature == 0 || fromEntry.X <= 0)
        {
            return BendFrom + fromEntry.X;
        }

        var fromExit = CentreAt(BendFrom + BendLength).ToLocal(onMap);
        return fromExit.X >= 0
            ? BendFrom + BendLength + fromExit.X
            : BendFrom + Math.Atan2(fromEntry.X * Curvature, 1 - fromEntry.Y * Curvature) / Curvature;
    }

    private Pose CentreAt(double station)
    {
        var before = Math.Min(station, BendFrom);
        var within = Math.Clamp(station - BendFrom, 0, BendLength);
        var after = station - before - within;
        return new Pose(0, 0, Heading).Advanced(before, 0).Advanced(within, within * Curvature).Advanced(after, 0);
    }
}
