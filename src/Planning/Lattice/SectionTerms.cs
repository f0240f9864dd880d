using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Lattice;

/// <summary>The parts of the lattice's cost that depend only on the cross-section, worked out once a cycle.</summary>
/// <param name="LowestSpeed">To which the car can brake before it gets here, in m/s.</param>
/// <param name="RequiredGap">To obstacles, in metres.</param>
/// <param name="ComfortWeight">Times d″², it gives the cost of lateral acceleration at cruising speed.</param>
/// <param name="SteerRatePerJerk">Times d‴, it gives the share of the maximum steering rate that is needed.</param>
/// <param name="FreeCurvature">How much tighter than the route a path may always turn, in 1/m.</param>
/// <param name="CurbOffset">The offset of the road's edge on the side that is not preferred.</param>
/// <param name="CurbSideFactor">How much more an offset to that side costs.</param>
internal readonly record struct SectionTerms(
    double LowestSpeed,
    double RequiredGap,
    double ComfortWeight,
    double SteerRatePerJerk,
    double FreeCurvature,
    double CurbOffset,
    double CurbSideFactor
)
{
    /// <summary>The most that the car is supposed to brake for a swerve, in m/s².</summary>
    private const double SwerveBraking = 2.5;

    /// <summary>In m/s², to estimate the speed in a bend. It is the speed profile's default.</summary>
    private const double BendLateralAcceleration = 2;

    /// <summary>In 1/m. It keeps a straight from dividing by zero.</summary>
    private const double MinCurvature = 1e-6;

    /// <summary>
    /// In m/s². Comfort is judged at no less than the root of this times the vehicle's length, so that even a slow car
    /// changes lane over a few of its own lengths.
    /// </summary>
    private const double MinSpeedSquaredPerLength = 10;

    /// <summary>In m/s. At a speed of zero, any steering rate would seem possible.</summary>
    private const double MinSteeringSpeed = 0.3;

    /// <summary>With less than this many vehicle widths to the curb, there is no other lane on that side.</summary>
    private const double OuterLaneWidths = 2;

    /// <summary>
    /// An offset toward the curb costs this many times as much, which decides between two free sides.
    /// </summary>
    private const double SidePreference = 1.15;

    /// <summary>The car cannot move much laterally within its own length and this many seconds of driving.</summary>
    private const double CommittedTime = 0.5;

    /// <summary>
    /// There the fast test, which underestimates gaps, asks for only this share of the minimum clearance. The shared
    /// check still asks for all of it.
    /// </summary>
    private const double CommittedClearanceShare = 0.5;

    /// <summary>In 1/m. It keeps rounding from ruling out the route's own bend.</summary>
    private const double CurvatureTolerance = 1e-3;

    /// <returns>-1 if the curb is on the right, and 1 if it is on the left.</returns>
    public static double CurbSide(LatticeSettings settings) => settings.Prefer == Side.Left ? -1 : 1;

    public static SectionTerms At(
        CrossSection section,
        double distanceAhead,
        Scene scene,
        LatticeSettings settings,
        LatticeMargins margins
    )
    {
        var vehicle = scene.Vehicle;
        var routeCurvature = Math.Abs(section.Route.Curvature);

        var speed = Math.Max(0, scene.Ego.Speed);
        var brakingRoom = Math.Max(0, distanceAhead - speed * EgoBraking.ReactionTime(vehicle));
        var braking = Math.Min(SwerveBraking, PlannedBraking.Deceleration(vehicle));
        var lowestSpeed = Math.Sqrt(Math.Max(0, speed * speed - 2 * braking * brakingRoom));

        var bendSpeed = Math.Sqrt(BendLateralAcceleration / Math.Max(MinCurvature, routeCurvature));
        var cruiseSpeed = Math.Max(
            Math.Min(scene.Course.SpeedLimit, bendSpeed),
            Math.Sqrt(MinSpeedSquaredPerLength * vehicle.Length)
        );

        var curbSide = CurbSide(settings);
        var widthToCurb = curbSide < 0 ? section.Route.Right : section.Route.Left;
        var isOuterLane = widthToCurb < OuterLaneWidths * vehicle.Width;
        var isCommitted = distanceAhead < vehicle.Length + CommittedTime * speed;

        // A path must be able to begin with the steering that the car has now.
        var freeCurvature =
            distanceAhead < vehicle.Wheelbase
                ? Math.Max(CurvatureTolerance, Math.Abs(vehicle.CurvatureAt(scene.Ego.Steer)) - routeCurvature)
                : CurvatureTolerance;

        return new(
            lowestSpeed,
            RequiredGap: isCommitted ? CommittedClearanceShare * scene.Space.MinClearance : margins.Required,
            ComfortWeight: settings.ComfortWeight * Math.Pow(cruiseSpeed, 4),
            SteerRatePerJerk: Math.Max(lowestSpeed, MinSteeringSpeed) * vehicle.Wheelbase / vehicle.MaxSteerRate,
            freeCurvature,
            CurbOffset: curbSide * widthToCurb,
            CurbSideFactor: SidePreference + (isOuterLane ? settings.LaneWeight : 0)
        );
    }
}
