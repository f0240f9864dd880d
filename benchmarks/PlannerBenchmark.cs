using System.Diagnostics;
using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Host.Settings;
using Tiller.Planning;

namespace Tiller.Benchmarks;

/// <summary>
/// A whole planning cycle, with the collision check and the speed profile, on a winding road with 100 obstacles in
/// range. The planner runs on the stage's thread, so the hand-over to its actor is not counted.
/// </summary>
internal static class PlannerBenchmark
{
    private const int Scenes = 60;
    private const int CyclesPerScene = 50;
    private const int ObstaclesInRange = 100;

    /// <summary>In seconds: one turn of the LiDAR.</summary>
    private const double CyclePeriod = 0.1;

    /// <summary>Metres of road to the left of the route: half of its own lane, and one more lane.</summary>
    private const double LeftWidth = 5.25;

    /// <summary>Metres of road to the right.</summary>
    private const double RightWidth = 2.5;

    /// <summary>Metres along the route from one obstacle to the next.</summary>
    private const double ObstacleSpacing = 0.6;

    /// <summary>One obstacle in this many stands in the road, and the rest crowd both its edges.</summary>
    private const int InRoadEvery = 40;

    public static Task<bool> Run()
    {
        var met = true;
        var latticeMedian = double.NaN;
        foreach (var planner in PlannerCatalogue.BuiltIn.Where(name => name != PlannerCatalogue.ForOpenGround))
        {
            // The first scene only gets the code compiled.
            CycleMilliseconds(planner, seed: -1);
            var times = Enumerable
                .Range(0, Scenes)
                .SelectMany(seed => CycleMilliseconds(planner, seed))
                .Order()
                .ToList();
            var median = times[times.Count / 2];
            if (planner == PlannerCatalogue.ForRoads)
            {
                latticeMedian = median;
            }

            Bench.Row($"{planner} among {ObstaclesInRange} obstacles, median", median, "ms");
            Bench.Row("  against the lattice", median / latticeMedian, "times");
            met &= Bench.Row("  p99", times[times.Count * 99 / 100], "ms", atMost: 2);
        }

        return Task.FromResult(met);
    }

    /// <summary>Five seconds of following each plan exactly.</summary>
    private static List<double> CycleMilliseconds(string planner, int seed)
    {
        var random = new Random(seed);
        var settings = SettingsLoader.Load($"tiller.planning.planner={planner}");
        var route = WindingRoad(random);
        var obstacles = Enumerable
            .Range(0, 2 * ObstaclesInRange)
            .Select(i => RandomObstacle(route, i, random))
            .ToArray();
        var course = new Course { Route = route, SpeedLimit = 8.3 };
        using var stage = new PlanningStage(settings.Planning, settings.Vehicle, course);
        var ego = new EgoState(0, 0, route.At(0).Pose, Speed: 6);
        List<double> times = [];
        for (var cycle = 0; cycle < CyclesPerScene; cycle++)
        {
            var middleOfView = ego.Pose.ToMap(new(25, 0));
            var inRange = obstacles.OrderBy(each => each.Box.Centre.DistanceTo(middleOfView)).Take(ObstaclesInRange);
            var map = new ObstacleMap(ego.CaptureTime, cycle, [.. inRange]) { Range = 60 };
            var start = Stopwatch.GetTimestamp();
            var trajectory = stage.Process(new(map, ego)).Trajectory;
            times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
            ego = Follow(trajectory, ego, cycle, settings.Vehicle);
        }

        return times;
    }

    private static EgoState Follow(Trajectory trajectory, EgoState ego, int cycle, VehicleSpec vehicle)
    {
        // In m/s for each cycle.
        const double MaxSlowing = 0.5;
        const double MaxSpeedingUp = 0.2;

        var along = trajectory.Path.Project(ego.Pose.Position);
        var speedNow = Math.Abs(ego.Speed);
        var speed = Math.Clamp(trajectory.At(along).Speed, speedNow - MaxSlowing, speedNow + MaxSpeedingUp);
        var next = trajectory.Path.At(along + CyclePeriod * speed);
        return new(ego.CaptureTime + CyclePeriod, cycle, next.Pose, speed * trajectory.Path.Direction)
        {
            Steer = vehicle.SteerFor(next.Curvature),
            Gear = trajectory.Path.Gear,
        };
    }

    private static Obstacle RandomObstacle(Route route, int number, Random random)
    {
        var draw = random.NextDouble();
        var atRoadside = number % 2 == 0 ? LeftWidth + 2 * draw : -RightWidth - 2 * draw;
        var offset = number % InRoadEvery == InRoadEvery - 1 ? 5 * draw - 1.5 : atRoadside;
        var box = new OrientedBox(
            route.ToMap(new(number * ObstacleSpacing, offset)),
            Yaw: 3 * random.NextDouble(),
            Length: 0.4 + random.NextDouble(),
            Width: 0.4 + 0.4 * random.NextDouble()
        );
        return new(random.Next(), box.Corners(), box, Bottom: 0, Top: 1);
    }

    /// <summary>Its curvature is a sine wave.</summary>
    private static Route WindingRoad(Random random)
    {
        const double Step = 0.25;
        const double MaxCurvature = 0.02;
        const double StepsPerRadian = 100;

        var phase = 7 * random.NextDouble();
        var pose = default(Pose);
        var line = new Vec2[1000];
        for (var i = 0; i < line.Length; i++)
        {
            pose = pose.Advanced(Step, Step * MaxCurvature * Math.Sin(phase + i / StepsPerRadian));
            line[i] = pose.Position;
        }

        return new(line, [.. line.Select(_ => LeftWidth)], [.. line.Select(_ => RightWidth)], closed: false);
    }
}
