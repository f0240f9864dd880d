using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Lattice;

namespace Tiller.Planning.Voronoi;

/// <summary>
/// The road in its Frenet frame: x is the station and y the offset. Cubics are drawn here, so they follow its bends.
/// </summary>
internal sealed class FrenetStrip(Route route, VehicleSpec vehicle, double speedLimit, double horizon)
{
    /// <summary>In radians. A steeper path is crossing the road, and has no offset for each station.</summary>
    public const double MaxHeading = 1.35;

    /// <summary>The lateral acceleration of a swerve that has all the room it wants, in m/s².</summary>
    private const double ComfortableLateralAcceleration = 1.5;

    /// <summary>A swerve must fit well within the horizon, so it may take only this share of it.</summary>
    private const double MaxSwerveShareOfHorizon = 0.7;

    /// <summary>
    /// A little denser than a <see cref="DrivePath"/> needs, as the outside of a bend stretches them.
    /// </summary>
    private const double SamplesPerWheelbase = 5;

    public Route Route => route;

    /// <summary>Between two samples, in metres.</summary>
    public double Step { get; } = vehicle.Wheelbase / SamplesPerWheelbase;

    /// <summary>How far ahead a path must be free, in metres.</summary>
    public double Horizon => horizon;

    public Vec2 Project(Vec2 position, double nearStation, double reach)
    {
        var place = route.Project(position, nearStation, reach);
        return new(place.Station, place.Offset);
    }

    public PathSample SampleOf(PathPoint point, double nearStation, double reach)
    {
        var place = Project(point.Pose.Position, nearStation, reach);
        var beside = route.At(place.X);
        var (sin, cos) = Math.SinCos(point.Pose.Yaw - beside.Yaw);
        var heading = Math.Atan2(sin * (1 - beside.Curvature * place.Y), cos);
        return new(new(place, heading), point);
    }

    /// <summary>
    /// The length over which to move laterally in comfort. A cubic that shifts by d in L bends by 6 d / L² at its ends.
    /// </summary>
    public double SwerveLength(double shift)
    {
        var curvature = Math.Min(ComfortableLateralAcceleration / (speedLimit * speedLimit), vehicle.MaxCurvature / 2);
        var length = Math.Sqrt(6 * Math.Max(Math.Abs(shift), vehicle.Width / 2) / curvature);
        return Math.Min(MaxSwerveShareOfHorizon * horizon, length);
    }

    /// <summary>Where a path that leaves this pose rejoins the route.</summary>
    public Pose ReturnPoint(Pose from) => new(from.Position.X + SwerveLength(from.Position.Y), 0, 0);

    /// <summary>
    /// The samples of cubics through the waypoints, without the first. They end early at one that cannot be joined.
    /// </summary>
    public IEnumerable<PathSample> Through(Pose from, IEnumerable<Pose> waypoints)
    {
        foreach (var to in waypoints)
        {
            if (Cubic.Join(from, to) is not { } cubic)
            {
                yield break;
            }

            var x = 0.0;
            while (x < cubic.EndX)
            {
                x = NextX(cubic, x);
                var pose = cubic.PoseAt(x);
                if (Math.Abs(pose.Yaw) > MaxHeading)
                {
                    yield break;
                }

                yield return new(pose, ToMap(pose, cubic.CurvatureAt(x)));
            }

            from = to;
        }
    }

    /// <summary>The last two steps share what is left, so that neither is tiny.</summary>
    private double NextX(in Cubic cubic, double x)
    {
        var step = Step / double.Hypot(1, cubic.SlopeAt(x));
        var remaining = cubic.EndX - x;
        return remaining <= step ? cubic.EndX : x + Math.Min(step, remaining / 2);
    }

    private PathPoint ToMap(Pose frenet, double curvature)
    {
        var slope = Math.Tan(frenet.Yaw);
        var secant = Math.Sqrt(1 + slope * slope);
        var state = new LateralState(frenet.Position.Y, slope, curvature * secant * secant * secant);
        return state.ToMap(route.At(frenet.Position.X));
    }
}
