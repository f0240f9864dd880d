using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Lattice;

/// <summary>
/// The cost of the lattice's edges in one cycle, measured in the route's Frenet frame. Infinity rules an edge out.
/// The obstacle, boundary, lane, cross-product, bend and keep-out terms are those of the 2024 HL FMA competition stack.
/// Comfort, steering and consistency are added to them.
/// </summary>
internal sealed class LatticeCost
{
    /// <summary>In place of a section's index, for an edge that begins at the car.</summary>
    public const int CarSection = -1;

    /// <summary>The most that a swerve may ask, in m/s², supposing that the car brakes for it.</summary>
    private const double MaxLateralAcceleration = 3.3;

    /// <summary>The rest of the maximum curvature is left for the tracker's corrections.</summary>
    private const double CurvatureShare = 0.95;

    /// <summary>
    /// The share of the maximum steering rate above which an edge is ruled out. It may be above 1, because the speed
    /// profile slows the car where the wheels must turn fast.
    /// </summary>
    private const double MaxSteerRateShare = 1.5;

    /// <summary>The cross-product term applies to this many offsets nearest the curb, as in the method.</summary>
    private const int OutwardCandidates = 5;

    /// <summary>The same in a bend, which makes the choice more cautious there.</summary>
    private const int OutwardCandidatesInBend = 8;

    /// <summary>Nearer to an edge or a keep-out area than this many edge margins costs more.</summary>
    private const double ComfortableEdgeMargins = 2;

    /// <summary>Nearer than this many edge margins is ruled out.</summary>
    private const double RequiredEdgeMargins = 0.25;

    /// <summary>To turn back, a car that is over the edge may swing further out by its width over this.</summary>
    private const double SwingOutDivisor = 5;

    private readonly LatticeSettings settings;
    private readonly VehicleSpec vehicle;
    private readonly LatticeGrid grid;
    private readonly double maxCurvature;
    private readonly double curbSide;
    private readonly double comfortableObstacleGap;
    private readonly double comfortableEdgeGap;
    private readonly double requiredEdgeGap;
    private readonly double requiredKeepOutGap;
    private readonly SectionTerms[] terms;

    public LatticeCost(
        LatticeSettings settings,
        Scene scene,
        LatticeGrid grid,
        LatticeMargins margins,
        CrossSection atCar,
        LateralState start
    )
    {
        this.settings = settings;
        this.grid = grid;
        vehicle = scene.Vehicle;
        maxCurvature = CurvatureShare * vehicle.MaxCurvature;
        curbSide = SectionTerms.CurbSide(settings);
        comfortableObstacleGap = margins.Comfortable;
        comfortableEdgeGap = ComfortableEdgeMargins * margins.Edge;
        requiredKeepOutGap = RequiredEdgeMargins * margins.Edge;

        // A car that is already near or over an edge must be allowed to drive back.
        var edgeGapNow = atCar.EdgeGap(start.Offset, start.HeadingAndCurvature(atCar.Route.Curvature).Heading);
        requiredEdgeGap =
            edgeGapNow < 0
                ? edgeGapNow - vehicle.Width / SwingOutDivisor
                : Math.Min(RequiredEdgeMargins * margins.Edge, edgeGapNow / 2);

        terms = new SectionTerms[grid.Sections.Length];
        for (var i = 0; i < terms.Length; i++)
        {
            var section = grid.Sections[i];
            terms[i] = SectionTerms.At(section, section.Station - atCar.Station, scene, settings, margins);
        }
    }

    /// <summary>The terms that need only an edge's two ends, so the search can drop most edges unsampled.</summary>
    public double OfEnds(double fromOffset, double fromStation, int fromSection, LatticeLayer to, int index)
    {
        var length = to.Station - fromStation;
        var change = to.PreviousOffset is { } previous ? Math.Abs(to.Offsets[index] - previous) / vehicle.Width : 0;
        var consistencyCost = settings.ConsistencyWeight * change * length;
        return consistencyCost + CrossProductCost(fromOffset, fromSection, length, to, index);
    }

    /// <summary>What <see cref="Along"/> gives an edge between two layers on an empty road, in closed form.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double OnEmptyRoad(double fromOffset, double toOffset, double length, int toSection)
    {
        ref readonly var at = ref terms[toSection];
        var rise = toOffset - fromOffset;

        // The sum over sections takes in the last and leaves out the first, which the second term accounts for.
        var offsetCost =
            OffsetCost((fromOffset + toOffset) / 2, at) * length
            + (OffsetCost(toOffset, at) - OffsetCost(fromOffset, at)) * grid.SectionSpacing / 2;
        var comfortCost = Quintic.SlopeRateEnergy * at.ComfortWeight;
        var steeringCost = Quintic.JerkEnergy * at.SteerRatePerJerk * at.SteerRatePerJerk / (length * length);
        return offsetCost + rise * rise / (length * length * length) * (comfortCost + steeringCost);
    }

    /// <summary>
    /// The terms that are summed over the sections after one and up to another. Gives up once the sum passes a bound.
    /// </summary>
    public double Along(in Quintic edge, int afterSection, int toSection, double bound)
    {
        var sections = grid.Sections;
        var spacing = grid.SectionSpacing;
        var comfortWeight = terms[toSection].ComfortWeight;
        var sum = 0.0;
        for (var i = toSection; i > afterSection && sum * spacing < bound; i--)
        {
            var section = sections[i];
            var state = edge.At(section.Station);
            var routeCurvature = section.Route.Curvature;
            var (heading, curvature) = state.HeadingAndCurvature(routeCurvature);
            sum +=
                OffsetCost(state.Offset, terms[i])
                + comfortWeight * state.SlopeRate * state.SlopeRate
                + SteeringCost(curvature, edge.JerkAt(section.Station), routeCurvature, terms[i])
                + BoundaryCost(section.EdgeGap(state.Offset, heading))
                + (section.Obstacles.Count > 0 ? ObstacleCost(section, state.Offset, heading, terms[i]) : 0)
                + (section.KeepOut.Count > 0 ? KeepOutCost(section, state.Offset, heading) : 0);
        }

        return sum * spacing;
    }

    /// <summary>0 at a comfortable gap, rising quadratically to 1 at none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Proximity(double gap, double comfortable) =>
        gap < comfortable ? (1 - gap / comfortable) * (1 - gap / comfortable) : 0;

    /// <summary>Rises with the offset, and faster toward the curb. This holds the lane term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double OffsetCost(double offset, in SectionTerms at) =>
        Math.Abs(offset) / vehicle.Width * (offset * curbSide > 0 ? at.CurbSideFactor : 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ObstacleCost(CrossSection section, double offset, Vec2 heading, in SectionTerms at)
    {
        var gap = section.Gap(section.Obstacles, offset, heading, comfortableObstacleGap);
        return gap < at.RequiredGap
            ? double.PositiveInfinity
            : settings.ObstacleWeight * Proximity(gap, comfortableObstacleGap);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double BoundaryCost(double gap) =>
        gap < requiredEdgeGap ? double.PositiveInfinity : settings.BoundaryWeight * Proximity(gap, comfortableEdgeGap);

    private double KeepOutCost(CrossSection section, double offset, Vec2 heading)
    {
        var gap = section.Gap(section.KeepOut, offset, heading, comfortableEdgeGap);
        return gap < requiredKeepOutGap
            ? double.PositiveInfinity
            : settings.KeepOutWeight * Proximity(gap, comfortableEdgeGap);
    }

    /// <summary>
    /// The cross product of the curb's direction with the vector to the edge's end tells whether it heads outward.
    /// </summary>
    private double CrossProductCost(double fromOffset, int fromSection, double length, LatticeLayer to, int index)
    {
        var rankFromCurb = curbSide < 0 ? index : LatticeGrid.OffsetCount - 1 - index;
        var outwardCandidates = to.BendRadius < settings.BendRadius ? OutwardCandidatesInBend : OutwardCandidates;
        if (to.Offsets[index] == 0 || rankFromCurb >= outwardCandidates)
        {
            return 0;
        }

        var curb = new Vec2(length, terms[to.Section].CurbOffset - terms[Math.Max(0, fromSection)].CurbOffset);
        var outward = curbSide * curb.Cross(new(length, to.Offsets[index] - fromOffset));
        return settings.CrossProductWeight * Math.Max(0, outward) / vehicle.Width;
    }

    /// <summary>
    /// Rules out what the car cannot steer, even if it brakes first. The route's own bends are always allowed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double SteeringCost(double curvature, double jerk, double routeCurvature, in SectionTerms at)
    {
        var magnitude = Math.Abs(curvature);
        var isTighterThanRoute = magnitude > Math.Abs(routeCurvature) + at.FreeCurvature;
        if (
            isTighterThanRoute
            && (magnitude > maxCurvature || magnitude * at.LowestSpeed * at.LowestSpeed > MaxLateralAcceleration)
        )
        {
            return double.PositiveInfinity;
        }

        var rateShare = Math.Abs(jerk) * at.SteerRatePerJerk;
        return rateShare > MaxSteerRateShare ? double.PositiveInfinity : rateShare * rateShare;
    }
}
