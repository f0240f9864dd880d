using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.HybridAStar;

/// <summary>The legs that are still to be driven, each in one gear.</summary>
/// <param name="committed">Takes the car to where the moves begin.</param>
/// <param name="moves">From a search.</param>
/// <param name="margin">The gap that the search kept.</param>
/// <param name="vehicle">The car.</param>
internal sealed class Manoeuvre(DrivePath committed, IEnumerable<Move> moves, TaperedMargin margin, VehicleSpec vehicle)
{
    /// <summary>
    /// Outlines shift a little from scan to scan, so a plan is kept while it has this share of its margin.
    /// </summary>
    private const double KeptShareOfMargin = 0.7;

    /// <summary>In wheelbases: control does not set a standing car off again for less than this.</summary>
    private const double ArrivedWheelbases = 0.007;

    /// <summary>In metres on top of that, so that the car never waits between the two thresholds.</summary>
    private const double ArrivedAllowance = 0.003;

    /// <summary>Seconds from straying until the brakes act.</summary>
    private const double ReactionTime = 0.3;

    /// <summary>A tracking error of the vehicle's width over this is too much even in the open.</summary>
    private const double MaxErrorDivisor = 3;

    /// <summary>An error within this share of the margin is always tolerated: that is what the margin is for.</summary>
    private const double ToleratedShareOfMargin = 0.6;

    /// <summary>That tolerance is at most the vehicle's width over this.</summary>
    private const double MaxToleratedDivisor = 10;

    private readonly List<DrivePath> legs = LegBuilder.Build(committed, moves, vehicle);

    /// <summary>What is left of the present leg.</summary>
    public DrivePath Leg => legs[0];

    public IReadOnlyList<DrivePath> Legs => legs;

    /// <summary>Drops what lies behind the car, and takes up the next leg once it stands at a cusp.</summary>
    /// <returns>False when the car stands at the end of the last.</returns>
    public bool Advance(Vec2 position, bool isStanding)
    {
        var along = Leg.Project(position);
        if (isStanding && Leg.Length - along < ArrivedWheelbases * vehicle.Wheelbase + ArrivedAllowance)
        {
            legs.RemoveAt(0);
            return legs.Count > 0;
        }

        legs[0] = LegBuilder.WholeSteps(Leg, along, Leg.Length);
        return true;
    }

    public bool IsFree(IFreeSpace space)
    {
        bool KeepsMargin(PathPoint point) =>
            space.Clearance(point.Pose, margin.Full) >= KeptShareOfMargin * margin.At(point.Pose.Position);

        return legs.All(leg => leg.Points.All(KeepsMargin) && space.Follow(leg).Obstruction == Obstruction.None);
    }

    /// <summary>
    /// Whether the car is so far off the leg that the gap which was checked along it says nothing about the car's own.
    /// </summary>
    public bool HasStrayed(Scene scene)
    {
        var car = scene.Ego.Pose;
        var along = Leg.Project(car.Position);
        if (along < -vehicle.Wheelbase)
        {
            return true;
        }

        var footprint = Footprint.Of(scene);
        var planned = Leg.At(along).Pose;
        var cornerError = footprint.CornersAt(car).Zip(footprint.CornersAt(planned), (a, b) => a.DistanceTo(b)).Max();

        // The error must fit into the gap both here and where the car could stop.
        var speed = Math.Abs(scene.Ego.Speed);
        var stopAlong = along + ReactionTime * speed + PlannedBraking.StoppingDistance(speed, vehicle);
        var stop = Leg.At(Math.Min(Leg.Length, stopAlong)).Pose;
        var gapHere = scene.Space.Clearance(planned, vehicle.Width / MaxErrorDivisor);
        var gap = scene.Space.Clearance(stop, gapHere);
        var alwaysTolerated = Math.Min(ToleratedShareOfMargin * margin.Full, vehicle.Width / MaxToleratedDivisor);
        return cornerError > Math.Max(gap - footprint.MinClearance / 2, alwaysTolerated);
    }
}
