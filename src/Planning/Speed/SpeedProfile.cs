using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Speed;

/// <summary>
/// Gives a checked path its speeds, whichever planner made it. Each point gets the lowest of its own speed limits, and
/// a backward pass adds the braking before each slower point. There is no forward pass: the speeds are upper limits,
/// and control decides how fast to accelerate. Distances are those of the rear axle along the path, in metres.
/// </summary>
internal sealed class SpeedProfile(SpeedSettings settings, VehicleSpec vehicle)
{
    /// <summary>The share of full braking that a profile may use. The rest is left for control's corrections.</summary>
    public const double MaxBrakingShare = PlannedBraking.Share;

    /// <summary>
    /// The car can stop within this share of the sensor's range. So a clear road is driven at a steady speed, and not
    /// on the braking ramp at the end of the path.
    /// </summary>
    private const double SightShare = 0.72;

    /// <summary>The share of the steering rate that a path may use. The rest is left for the path tracker.</summary>
    private const double SteerRateShare = 0.7;

    /// <summary>
    /// The steering rate never limits the speed below this, in m/s, so a step in curvature is no stop.
    /// </summary>
    private const double MinSteeringSpeed = 0.1;

    /// <summary>
    /// The present steering angle includes the path tracker's corrections, so it may cause this many times the lateral
    /// acceleration that the path's own bends may.
    /// </summary>
    private const double PresentSteeringAllowance = 1.4;

    /// <summary>
    /// The present steering angle limits the speed for this many seconds, since it cannot change at once.
    /// </summary>
    private const double PresentSteeringTime = 0.5;

    /// <summary>
    /// At half the comfortable clearance, each metre of it allows this many m/s: tracking errors grow with speed.
    /// </summary>
    private const double SpeedPerClearance = 10;

    /// <summary>A narrow gap that the car is in counts as the same one until it has closed to this share.</summary>
    private const double SameGapShare = 0.5;

    /// <summary>A narrow gap never limits the speed below this, in m/s, so that the car still gets through.</summary>
    private const double MinClearanceSpeed = 0.3;

    /// <summary>
    /// The route's radius is measured over this many vehicle lengths, to smooth out noise in its points.
    /// </summary>
    private const double BendWindowInLengths = 2;

    /// <summary>
    /// A speed limit ahead is mostly a precaution against someone who is not there, so it is approached with only this
    /// share of the braking for a planned stop.
    /// </summary>
    private const double PrecautionBrakingShare = 0.6;

    /// <summary>The most for a precaution that shows late, but is not worth a brake that passengers notice.</summary>
    private const double LatePrecautionBrakingShare = 0.85;

    /// <summary>
    /// In seconds. Several plans are made in this time, so a later need to brake is met by one of them.
    /// </summary>
    private const double GentleBrakingHorizon = 1;

    /// <summary>In m/s. Control keeps to a speed about this well.</summary>
    private const double SpeedTolerance = 0.3;

    /// <summary>For bends and planned stops, in m/s².</summary>
    private readonly double gentleBraking = Math.Min(settings.Braking, MaxBrakingShare * vehicle.MaxBraking);

    /// <summary>
    /// In m/s². It is used before a danger, and before the end of the checked path. That end moves on as the car
    /// drives, so the car seldom has to make the stop there.
    /// </summary>
    private readonly double strongestBraking = MaxBrakingShare * vehicle.MaxBraking;

    /// <summary>A gap beside the body of a third of its width, or more, does not limit the speed.</summary>
    private double ComfortableClearance => vehicle.Width / 3;

    /// <param name="scene">The present cycle.</param>
    /// <param name="path">Already checked against the static obstacles.</param>
    /// <param name="stopAt">Where along it to stop on purpose; infinite to drive on.</param>
    /// <param name="maxSpeed">A further speed limit, in m/s.</param>
    public Trajectory For(Scene scene, DrivePath path, double stopAt, double maxSpeed)
    {
        var speeds = BackwardPass(scene, path, OverallLimit(scene, path.Gear, maxSpeed));
        LimitByPresentSteering(speeds, path, scene.Ego);
        return WithStop(new(path, speeds, path.Length), stopAt, dangerAt: path.Length);
    }

    /// <summary>
    /// The same trajectory, able to stop gently at one distance and with stronger braking at another.
    /// </summary>
    public Trajectory WithStop(Trajectory trajectory, double stopAt, double dangerAt)
    {
        var path = trajectory.Path;
        var speeds = new double[trajectory.Speeds.Length];
        for (var i = 0; i < speeds.Length; i++)
        {
            var forStop = ApproachSpeed(0, gentleBraking, stopAt - path.Distances[i]);
            var forDanger = ApproachSpeed(0, strongestBraking, dangerAt - path.Distances[i]);
            speeds[i] = Math.Min(trajectory.Speeds[i], Math.Min(forStop, forDanger));
        }

        var firstDanger = Math.Clamp(dangerAt, 0, trajectory.DangerAt);
        var firstStop = Math.Clamp(Math.Min(stopAt, trajectory.StopAt), 0, firstDanger);
        return new(path, speeds, firstStop) { DangerAt = firstDanger };
    }

    /// <summary>The same trajectory, with a speed limit between two distances.</summary>
    /// <param name="trajectory">The speeds so far.</param>
    /// <param name="speedNow">The car's present speed, without its sign.</param>
    /// <param name="limit">In m/s.</param>
    /// <param name="from">
    /// Where the limit begins; minus infinity for one that holds at once. A finite distance is moved further away if
    /// the car could not slow down by then.
    /// </param>
    /// <param name="to">Where it ends.</param>
    /// <param name="isGentle">Slowing down by then means slowing down gently.</param>
    public Trajectory WithSpeedLimit(
        Trajectory trajectory,
        double speedNow,
        double limit,
        double from,
        double to,
        bool isGentle = false
    )
    {
        var precautionBraking = PrecautionBrakingShare * gentleBraking;
        var squaredSpeedToLose = speedNow * speedNow - limit * limit;
        if (double.IsFinite(from))
        {
            var maxBraking = isGentle ? LatePrecautionBrakingShare * gentleBraking : strongestBraking;
            from = Math.Max(from, squaredSpeedToLose / (2 * maxBraking));
        }

        // A limit that is too near for gentle braking is reached by steady braking from the present speed.
        var neededBraking = from > 0 ? squaredSpeedToLose / (2 * from) : 0;
        var braking = Math.Max(precautionBraking, neededBraking);
        var distances = trajectory.Path.Distances;
        var speeds = (double[])trajectory.Speeds.Clone();
        for (var i = 0; i < speeds.Length && distances[i] <= to; i++)
        {
            speeds[i] = Math.Min(speeds[i], ApproachSpeed(limit, braking, from - distances[i]));
        }

        return trajectory with
        {
            Speeds = speeds,
        };
    }

    /// <summary>
    /// The most braking for a precaution, in m/s². Null if the car would need more than that to follow these speeds
    /// until the next plans come.
    /// </summary>
    public double? GentleBrakingIfEnough(Trajectory trajectory, Scene scene)
    {
        var speed = Math.Abs(scene.Ego.Speed);
        var braking = LatePrecautionBrakingShare * gentleBraking;
        var reactionDistance = speed * EgoBraking.ReactionTime(vehicle);
        var distances = trajectory.Path.Distances;
        for (var i = 0; i < distances.Count && distances[i] <= speed * GentleBrakingHorizon; i++)
        {
            var fastestStart = ApproachSpeed(trajectory.Speeds[i], braking, distances[i] - reactionDistance);
            if (fastestStart < speed - SpeedTolerance)
            {
                return null;
            }
        }

        return braking;
    }

    /// <summary>The speed that the road itself allows at a station.</summary>
    public double CruiseAt(Scene scene, double station) => BendLimit(scene.Road!, station, scene.Course.SpeedLimit);

    /// <summary>A negative distance means that the place is already behind, and gives the end speed.</summary>
    private static double ApproachSpeed(double endSpeed, double braking, double distance) =>
        Kinematics.ApproachSpeed(endSpeed, braking, Math.Max(0, distance));

    /// <summary>The limit that holds on the whole path.</summary>
    private double OverallLimit(Scene scene, Gear gear, double maxSpeed)
    {
        var byGear = gear == Gear.Reverse ? settings.Reverse : double.PositiveInfinity;
        var byTask = Math.Min(maxSpeed, scene.Course.SpeedLimit);
        var bySight = ApproachSpeed(0, strongestBraking, SightShare * scene.Range);
        return Math.Min(Math.Min(byGear, byTask), bySight);
    }

    private double[] BackwardPass(Scene scene, DrivePath path, double overallLimit)
    {
        // On a road, the car may round off a step in curvature by a few centimetres. A manoeuvre has no room for that.
        var steeringReach = scene.Road is null ? 0 : vehicle.Wheelbase / 2;
        var speeds = new double[path.Points.Count];
        var nextSpeed = LimitAtPathEnd(scene, path, overallLimit);
        var nextDistance = path.Length;
        var gapNow = scene.Space.Clearance(scene.Ego.Pose, ComfortableClearance);
        for (var i = speeds.Length - 1; i >= 0; i--)
        {
            var bySteering = SteeringLimit(path, i, steeringReach);
            var byClearance = ClearanceLimit(scene, path, i, gapNow);
            var ownLimit = Math.Min(overallLimit, Math.Min(bySteering, byClearance));
            var byNextPoint = ApproachSpeed(nextSpeed, gentleBraking, nextDistance - path.Distances[i]);
            speeds[i] = Math.Min(ownLimit, byNextPoint);
            nextSpeed = speeds[i];
            nextDistance = path.Distances[i];
        }

        return speeds;
    }

    private void LimitByPresentSteering(double[] speeds, DrivePath path, EgoState ego)
    {
        var curvature = Math.Abs(vehicle.CurvatureAt(ego.Steer));
        var limit = Math.Sqrt(PresentSteeringAllowance * settings.LateralAcceleration / curvature);
        var reach = PresentSteeringTime * Math.Abs(ego.Speed);
        for (var i = 0; i < speeds.Length && path.Distances[i] <= reach; i++)
        {
            speeds[i] = Math.Min(speeds[i], limit);
        }
    }

    /// <summary>Takes in the route's bends beyond the path.</summary>
    private double LimitAtPathEnd(Scene scene, DrivePath path, double overallLimit) =>
        scene.Road is { } road && path.Gear == Gear.Drive
            ? BendLimit(road, road.Car.Station + path.Length, overallLimit)
            : overallLimit;

    private double BendLimit(RouteAhead road, double station, double limit)
    {
        var window = BendWindowInLengths * vehicle.Length;
        return BendSpeeds.At(road.Route, station, limit, window, settings.LateralAcceleration, gentleBraking);
    }

    /// <summary>Slow enough for the path's curvature, and for the wheels to turn as fast as the path asks.</summary>
    /// <param name="path">The path.</param>
    /// <param name="index">Of the point.</param>
    /// <param name="reach">Metres before and after the point over which a change of steering may be spread.</param>
    private double SteeringLimit(DrivePath path, int index, double reach)
    {
        var distance = path.Distances[index];
        var before = Math.Max(0, Math.Min(index - 1, path.IndexBefore(distance - reach)));
        var after = Math.Min(path.Points.Count - 1, path.IndexBefore(distance + reach) + 1);
        var steerBefore = vehicle.SteerFor(path.Points[before].Curvature);
        var steerAfter = vehicle.SteerFor(path.Points[after].Curvature);
        var steerChange = Math.Abs(steerAfter - steerBefore);

        // Where the path's start cuts the window short, the wheels began to turn on the previous path.
        var window = Math.Max(path.Distances[after] - path.Distances[before], 2 * reach);
        var bySteerRate =
            steerChange > 0 ? SteerRateShare * vehicle.MaxSteerRate * window / steerChange : double.PositiveInfinity;
        var byCurvature = Math.Sqrt(settings.LateralAcceleration / Math.Abs(path.Points[index].Curvature));
        return Math.Min(Math.Max(bySteerRate, MinSteeringSpeed), byCurvature);
    }

    /// <summary>
    /// Infinite at the comfortable clearance, and lower as the gap to an obstacle closes. Hard braking does not widen a
    /// gap that the car is in already, so for that it slows gently.
    /// </summary>
    private double ClearanceLimit(Scene scene, DrivePath path, int index, double gapNow)
    {
        var gap = scene.Space.Clearance(path.Points[index].Pose, ComfortableClearance);
        var limit = Math.Max(MinClearanceSpeed, SpeedPerClearance * gap * gap / (ComfortableClearance - gap));
        var isInItAlready = gapNow < ComfortableClearance && gap >= SameGapShare * gapNow;
        if (!isInItAlready)
        {
            return limit;
        }

        var squaredSpeed = scene.Ego.Speed * scene.Ego.Speed - 2 * gentleBraking * path.Distances[index];
        return Math.Max(limit, Math.Sqrt(Math.Max(0, squaredSpeed)));
    }
}
