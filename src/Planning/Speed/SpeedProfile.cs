using System.ComponentModel.DataAnnotations;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Speed;

/// <summary>Gives a checked path its speeds. Every planner shares it.</summary>
internal sealed class SpeedProfile(SpeedSettings settings, VehicleSpec vehicle)
{
    /// <summary>The rest of the steering rate is left for the tracker's corrections.</summary>
    private const double SteerRateShare = 0.7;

    /// <summary>
    /// At half the comfortable gap, each metre of it allows this many m/s: errors of tracking grow with speed.
    /// </summary>
    private const double SpeedPerClearance = 10;

    /// <summary>The slowest that a narrow gap makes the car go, in m/s.</summary>
    private const double Crawl = 0.3;

    /// <summary>The steering angle includes corrections, so it is allowed more than the path's own bends.</summary>
    private const double SteeringAllowance = 1.4;

    /// <summary>The end of the known road recedes as the car drives, so the stop there may be a firm one.</summary>
    private readonly double firmBraking = vehicle.MaxBraking / 2;
    private readonly double braking = Math.Min(settings.Braking, vehicle.MaxBraking / 2);

    /// <param name="scene">The present cycle.</param>
    /// <param name="path">Free to its end.</param>
    /// <param name="stopAt">Where along it to stop on purpose; infinite to drive on.</param>
    /// <param name="maxSpeed">A further ceiling, in m/s.</param>
    public Trajectory For(Scene scene, DrivePath path, double stopAt, double maxSpeed)
    {
        var limit = Math.Min(
            path.Gear == Gear.Reverse ? settings.Reverse : double.PositiveInfinity,
            Math.Min(maxSpeed, scene.Course.SpeedLimit)
        );

        // Slow enough to stop well within sight, so that a clear road is driven at a steady speed and not on the final
        // ramp.
        limit = Math.Min(limit, Approach(0, firmBraking, 0.72 * scene.Range));

        // On a road, a step in curvature may be rounded off by a few centimetres; in a manoeuvre there is no room for
        // that.
        var steeringReach = scene.Road is null ? 0 : vehicle.Wheelbase / 2;
        var speeds = new double[path.Points.Count];
        var next = (Speed: RouteLimitAtEnd(scene, path, limit), Distance: path.Length);
        for (var i = speeds.Length - 1; i >= 0; i--)
        {
            var distance = path.Distances[i];
            var local = Math.Min(
                limit,
                Math.Min(SteeringLimit(path, i, steeringReach), ClearanceLimit(scene, path.Points[i]))
            );
            next = (Math.Min(local, Approach(next.Speed, braking, next.Distance - distance)), distance);
            speeds[i] = next.Speed;
        }

        var byPresentSteering = Math.Sqrt(
            SteeringAllowance * settings.LateralAcceleration / Math.Abs(vehicle.CurvatureAt(scene.Ego.Steer))
        );
        for (var i = 0; i < speeds.Length && path.Distances[i] <= Math.Abs(scene.Ego.Speed) / 2; i++)
        {
            speeds[i] = Math.Min(speeds[i], byPresentSteering);
        }

        return Stopping(new(path, speeds, path.Length), stopAt, path.Length);
    }

    /// <summary>The same trajectory, able to rest gently at one distance and firmly at another.</summary>
    public Trajectory Stopping(Trajectory trajectory, double stopAt, double dangerAt)
    {
        var path = trajectory.Path;
        var speeds = new double[trajectory.Speeds.Length];
        for (var i = 0; i < speeds.Length; i++)
        {
            var gently = Approach(0, braking, stopAt - path.Distances[i]);
            var firmly = Approach(0, firmBraking, dangerAt - path.Distances[i]);
            speeds[i] = Math.Min(trajectory.Speeds[i], Math.Min(gently, firmly));
        }

        var usable = Math.Clamp(dangerAt, 0, trajectory.DangerAt);
        return new(path, speeds, Math.Clamp(Math.Min(stopAt, trajectory.StopAt), 0, usable)) { DangerAt = usable };
    }

    /// <summary>The same trajectory, with a ceiling between two distances.</summary>
    /// <param name="trajectory">The speeds so far.</param>
    /// <param name="speedNow">
    /// A ceiling that begins somewhere on the road asks for no more than firm braking from this.
    /// </param>
    /// <param name="ceiling">In m/s.</param>
    /// <param name="from">Where it begins; minus infinity for one that holds at once.</param>
    /// <param name="to">Where it ends.</param>
    public Trajectory Slowed(Trajectory trajectory, double speedNow, double ceiling, double from, double to)
    {
        var speeds = (double[])trajectory.Speeds.Clone();
        var distances = trajectory.Path.Distances;
        if (double.IsFinite(from))
        {
            from = Math.Max(from, (speedNow * speedNow - ceiling * ceiling) / (2 * firmBraking));
        }

        // A ceiling that comes late is reached by steady braking from the present speed.
        var needed = from > 0 ? (speedNow * speedNow - ceiling * ceiling) / (2 * from) : 0;
        for (var i = 0; i < speeds.Length && distances[i] <= to; i++)
        {
            speeds[i] = Math.Min(speeds[i], Approach(ceiling, Math.Max(braking, needed), from - distances[i]));
        }

        return trajectory with
        {
            Speeds = speeds,
        };
    }

    /// <summary>The speed that the road itself allows at a station.</summary>
    public double CruiseAt(Scene scene, double station) =>
        BendSpeeds.At(
            scene.Road!.Route,
            station,
            scene.Course.SpeedLimit,
            2 * vehicle.Length,
            settings.LateralAcceleration,
            braking
        );

    /// <summary>v = √(v₀² + 2 a s).</summary>
    private static double Approach(double endSpeed, double braking, double distance) =>
        Math.Sqrt(endSpeed * endSpeed + 2 * braking * Math.Max(0, distance));

    private double RouteLimitAtEnd(Scene scene, DrivePath path, double limit) =>
        scene.Road is { } road && path.Gear == Gear.Drive
            ? BendSpeeds.At(
                road.Route,
                road.Car.Station + path.Length,
                limit,
                2 * vehicle.Length,
                settings.LateralAcceleration,
                braking
            )
            : limit;

    /// <summary>Slow enough for the bend, and for the wheels to turn as fast as the path asks.</summary>
    private double SteeringLimit(DrivePath path, int index, double reach)
    {
        var before = Math.Max(0, Math.Min(index - 1, path.IndexBefore(path.Distances[index] - reach)));
        var after = Math.Min(path.Points.Count - 1, path.IndexBefore(path.Distances[index] + reach) + 1);
        var turn = Math.Abs(
            vehicle.SteerFor(path.Points[after].Curvature) - vehicle.SteerFor(path.Points[before].Curvature)
        );

        // Where the path's start cuts the window short, the wheels began to turn on the path before.
        var over = Math.Max(path.Distances[after] - path.Distances[before], 2 * reach);
        var byRate = turn > 0 ? SteerRateShare * vehicle.MaxSteerRate * over / turn : double.PositiveInfinity;
        return Math.Min(
            Math.Max(byRate, 0.1),
            Math.Sqrt(settings.LateralAcceleration / Math.Abs(path.Points[index].Curvature))
        );
    }

    /// <summary>Unlimited at a comfortable gap, and falling to a crawl as the gap closes.</summary>
    private double ClearanceLimit(Scene scene, PathPoint point)
    {
        var comfortable = vehicle.Width / 3;
        var gap = scene.Space.Clearance(point.Pose, comfortable);
        return Math.Max(Crawl, SpeedPerClearance * gap * gap / (comfortable - gap));
    }
}
