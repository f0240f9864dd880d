using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Lattice;

/// <summary>
/// What a piece of path weighs in one cycle. Infinity rules it out. Everything is measured in the route's frame.
/// </summary>
internal sealed class LatticeWeights
{
    /// <summary>
    /// The most that a swerve may ask, in m/s², supposing that the car brakes for it at the second figure.
    /// </summary>
    private const double MaxLateralAcceleration = 3.3,
        SwerveBraking = 2.5;

    /// <summary>From a sweep until the brakes act on it, beyond the vehicle's own delay, in seconds.</summary>
    private const double Reaction = 0.2;

    private const int OutwardCandidates = 5,
        OutwardCandidatesInBend = 8;

    private readonly LatticeSettings settings;
    private readonly VehicleSpec vehicle;
    private readonly LatticeGrid grid;
    private readonly Margins margins;
    private readonly double maxCurvature,
        leastEdgeGap,
        leastKeepOutGap,
        kerbSide;
    private readonly SectionTerms[] terms;

    public LatticeWeights(
        LatticeSettings settings,
        Scene scene,
        LatticeGrid grid,
        Margins margins,
        CrossSection here,
        Lateral start
    )
    {
        (this.settings, vehicle, this.grid, this.margins) = (settings, scene.Vehicle, grid, margins);
        maxCurvature = 0.95 * vehicle.MaxCurvature;
        kerbSide = settings.Prefer == Side.Left ? -1 : 1;

        // A car that is already over a line must be allowed to drive back.
        var edgeGap = here.EdgeGap(start.Offset, start.Against(here.Route.Curvature).Heading);
        leastEdgeGap = edgeGap < 0 ? edgeGap - vehicle.Width / 5 : Math.Min(margins.Edge / 4, edgeGap / 2);
        leastKeepOutGap = margins.Edge / 4;
        terms = new SectionTerms[grid.Sections.Length];
        for (var i = 0; i < terms.Length; i++)
        {
            terms[i] = TermsAt(grid.Sections[i], grid.Sections[i].Station - here.Station, scene);
        }
    }

    /// <summary>The terms that need only a piece's two ends, so the search can drop most pieces unsampled.</summary>
    public double OfEnds(double fromOffset, double fromStation, int fromSection, Layer to, int index)
    {
        var (offset, length) = (to.Offsets[index], to.Station - fromStation);
        var change = to.PreviousOffset is { } previous ? Math.Abs(offset - previous) / vehicle.Width : 0;
        return settings.ConsistencyWeight * change * length + CrossProduct(fromOffset, fromSection, length, to, index);
    }

    /// <summary>What <see cref="Along"/> gives a piece between two layers on an empty road, in closed form.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double OnEmptyRoad(double fromOffset, double toOffset, double length, int toSection)
    {
        ref readonly var at = ref terms[toSection];
        var riseSquaredByLengthCubed = (toOffset - fromOffset) * (toOffset - fromOffset) / (length * length * length);
        var offsets =
            Base((fromOffset + toOffset) / 2, at) * length
            + (Base(toOffset, at) - Base(fromOffset, at)) * grid.SectionSpacing / 2;
        return offsets
            + riseSquaredByLengthCubed
                * (120.0 / 7 * at.Comfort + 720 * at.SteerRateShare * at.SteerRateShare / (length * length));
    }

    /// <summary>
    /// The terms that are summed over the sections after one and up to another. Gives up once the sum passes a bound.
    /// </summary>
    public double Along(in Quintic piece, int afterSection, int toSection, double bound)
    {
        var sections = grid.Sections;
        var (sum, spacing, comfort) = (0.0, grid.SectionSpacing, terms[toSection].Comfort);
        for (var i = toSection; i > afterSection && sum * spacing < bound; i--)
        {
            var section = sections[i];
            var lateral = piece.At(section.Station);
            var routeCurvature = section.Route.Curvature;
            var (heading, curvature) = lateral.Against(routeCurvature);
            sum +=
                Base(lateral.Offset, terms[i])
                + comfort * lateral.Bend * lateral.Bend
                + Steering(curvature, piece.BendRateAt(section.Station), routeCurvature, terms[i])
                + Boundary(section.EdgeGap(lateral.Offset, heading))
                + (section.Obstacles.Count > 0 ? Obstacles(section, lateral.Offset, heading, terms[i]) : 0)
                + (section.KeepOut.Count > 0 ? KeepOut(section, lateral.Offset, heading) : 0);
        }

        return sum * spacing;
    }

    /// <summary>0 at a comfortable gap, rising to 1 at none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Shortfall(double gap, double comfortable) =>
        gap < comfortable ? (1 - gap / comfortable) * (1 - gap / comfortable) : 0;

    /// <summary>
    /// Rises with the offset and prefers one side. Term 3: in the outer lane, the kerb's side weighs more still.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Base(double offset, in SectionTerms at) =>
        Math.Abs(offset) / vehicle.Width * (offset * kerbSide > 0 ? at.KerbSideFactor : 1);

    /// <summary>Term 1: the distance from the body to obstacles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Obstacles(CrossSection section, double offset, Vec2 heading, in SectionTerms at)
    {
        var gap = section.Gap(section.Obstacles, offset, heading, margins.Comfortable);
        return gap < at.LeastGap
            ? double.PositiveInfinity
            : settings.ObstacleWeight * Shortfall(gap, margins.Comfortable);
    }

    /// <summary>Term 2: the distance from the body's corners to the road's boundaries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Boundary(double gap) =>
        gap < leastEdgeGap ? double.PositiveInfinity : settings.BoundaryWeight * Shortfall(gap, 2 * margins.Edge);

    /// <summary>
    /// Term 4: the cross product of the kerb's direction with the vector to the piece's end tells whether it heads
    /// outward. Term 5: that counts for the five offsets nearest the kerb, and in a bend for eight.
    /// </summary>
    private double CrossProduct(double fromOffset, int fromSection, double length, Layer to, int index)
    {
        var rankFromKerb = kerbSide < 0 ? index : LatticeGrid.OffsetCount - 1 - index;
        if (
            to.Offsets[index] == 0
            || rankFromKerb >= (to.BendRadius < settings.BendRadius ? OutwardCandidatesInBend : OutwardCandidates)
        )
        {
            return 0;
        }

        var kerb = new Vec2(length, terms[to.Section].KerbOffset - terms[Math.Max(0, fromSection)].KerbOffset);
        var inward = -kerbSide * kerb.Cross(new(length, to.Offsets[index] - fromOffset));
        return settings.CrossProductWeight * Math.Max(0, -inward) / vehicle.Width;
    }

    /// <summary>Term 6: keep-out polygons.</summary>
    private double KeepOut(CrossSection section, double offset, Vec2 heading)
    {
        var gap = section.Gap(section.KeepOut, offset, heading, 2 * margins.Edge);
        return gap < leastKeepOutGap
            ? double.PositiveInfinity
            : settings.KeepOutWeight * Shortfall(gap, 2 * margins.Edge);
    }

    /// <summary>
    /// Rules out what the car cannot steer, however hard it brakes first. The route's own bends are always allowed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Steering(double curvature, double bendRate, double routeCurvature, in SectionTerms at)
    {
        var (bend, allowed) = (Math.Abs(curvature), Math.Abs(routeCurvature) + at.CurvatureSlack);
        if (bend > allowed && (bend > maxCurvature || bend * at.LeastSpeed * at.LeastSpeed > MaxLateralAcceleration))
        {
            return double.PositiveInfinity;
        }

        var rateShare = Math.Abs(bendRate) * at.SteerRateShare;
        return rateShare > 1.5 ? double.PositiveInfinity : rateShare * rateShare;
    }

    private SectionTerms TermsAt(CrossSection section, double ahead, Scene scene)
    {
        var speed = Math.Max(0, scene.Ego.Speed);
        var braked = Math.Max(0, ahead - speed * (vehicle.Delay + Reaction));
        var leastSpeed = Math.Sqrt(
            Math.Max(0, speed * speed - 2 * Math.Min(SwerveBraking, vehicle.MaxBraking / 2) * braked)
        );
        var cruise = Math.Min(
            scene.Course.SpeedLimit,
            Math.Sqrt(2 / Math.Max(1e-6, Math.Abs(section.Route.Curvature)))
        );

        // Even a slow car should change lane over a few of its own lengths.
        cruise = Math.Max(cruise, Math.Sqrt(10 * vehicle.Length));
        var kerbWidth = kerbSide < 0 ? section.Route.Right : section.Route.Left;
        var inOuterLane = kerbWidth < 2 * vehicle.Width;

        // What is beside the car cannot be put further off by any choice, so there only the shared check's gap is
        // asked.
        var near = ahead < vehicle.Length + speed / 2;
        return new(
            leastSpeed,
            near ? scene.Space.MinClearance / 2 : margins.Least,
            settings.ComfortWeight * Math.Pow(cruise, 4),
            Math.Max(leastSpeed, 0.3) * vehicle.Wheelbase / vehicle.MaxSteerRate,
            ahead < vehicle.Wheelbase
                ? Math.Max(1e-3, Math.Abs(vehicle.CurvatureAt(scene.Ego.Steer)) - Math.Abs(section.Route.Curvature))
                : 1e-3,
            kerbSide * kerbWidth,
            1.15 + (inOuterLane ? settings.LaneWeight : 0)
        );
    }

    private readonly record struct SectionTerms(
        double LeastSpeed,
        double LeastGap,
        double Comfort,
        double SteerRateShare,
        double CurvatureSlack,
        double KerbOffset,
        double KerbSideFactor
    );
}
