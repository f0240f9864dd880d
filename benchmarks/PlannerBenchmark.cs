using System.Diagnostics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Host.Settings;
using Tiller.Planning;

namespace Tiller.Benchmarks;

/// <summary>
/// A whole planning cycle, with the collision check and the speed profile, on a winding road with 100 obstacles in
/// range.
/// </summary>
internal static class PlannerBenchmark
{
    private const int Scenes = 60,
        CyclesPerScene = 50,
        Obstacles = 100;

    public static Task<bool> Run()
    {
        var (met, latticeMedian) = (true, 0.0);
        foreach (var planner in PlannerCatalogue.BuiltIn.Where(name => name != PlannerCatalogue.ForOpenGround))
        {
            Cycles(planner, seed: -1);
            var times = Enumerable.Range(0, Scenes).SelectMany(seed => Cycles(planner, seed)).Order().ToList();
            latticeMedian = planner == PlannerCatalogue.ForRoads ? times[times.Count / 2] : latticeMedian;
            Bench.Row($"{planner} among {Obstacles} obstacles, median", times[times.Count / 2], "ms");
            Bench.Row("  against the lattice", times[times.Count / 2] / latticeMedian, "times");
            met &= Bench.Row("  p99", times[times.Count * 99 / 100], "ms", atMost: 2);
        }

        return Task.FromResult(met);
    }

    /// <summary>
    /// Five seconds of following each plan exactly. A few obstacles stand in the road, and the rest crowd both its
    /// edges.
    /// </summary>
    private static List<double> Cycles(string planner, int seed)
    {
        var (random, settings) = (new Random(seed), SettingsLoader.Load($"tiller.planning.planner={planner}"));
        var route = WindingRoad(random);
        Obstacle Place(double station, double offset)
        {
            var box = new OrientedBox(
                route.ToMap(new(station, offset)),
                3 * random.NextDouble(),
                0.4 + random.NextDouble(),
                0.4 + 0.4 * random.NextDouble()
            );
            return new(random.Next(), box.Corners(), box, 0, 1);
        }

        var obstacles = Enumerable
            .Range(0, 2 * Obstacles)
            .Select(i =>
                i % 40 == 39
                    ? Place(i * 0.6, 5 * random.NextDouble() - 1.5)
                    : Place(i * 0.6, i % 2 == 0 ? 5.25 + 2 * random.NextDouble() : -2.5 - 2 * random.NextDouble())
            )
            .ToArray();
        using var stage = new PlanningStage(
            settings.Planning,
            settings.Vehicle,
            new Course { Route = route, SpeedLimit = 8.3 }
        );
        var (ego, times) = (new EgoState(0, 0, route.At(0).Pose, 6), new List<double>());
        for (var cycle = 0; cycle < CyclesPerScene; cycle++)
        {
            var ahead = ego.Pose.ToMap(new(25, 0));
            var map = new ObstacleMap(
                ego.CaptureTime,
                cycle,
                [.. obstacles.OrderBy(each => each.Box.Centre.DistanceTo(ahead)).Take(Obstacles)]
            )
            {
                Range = 60,
            };
            var start = Stopwatch.GetTimestamp();
            var trajectory = stage.Process(new(map, ego)).Trajectory;
            times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);

            var along = trajectory.Path.Project(ego.Pose.Position);
            var speed = Math.Clamp(trajectory.At(along).Speed, Math.Abs(ego.Speed) - 0.5, Math.Abs(ego.Speed) + 0.2);
            var next = trajectory.Path.At(along + 0.1 * speed);
            ego = new(ego.CaptureTime + 0.1, cycle, next.Pose, speed * trajectory.Path.Direction)
            {
                Steer = settings.Vehicle.SteerFor(next.Curvature),
                Gear = trajectory.Path.Gear,
            };
        }

        return times;
    }

    private static Route WindingRoad(Random random)
    {
        var (pose, phase) = (default(Pose), 7 * random.NextDouble());
        Vec2[] line =
        [
            .. Enumerable
                .Range(0, 1000)
                .Select(i => (pose = pose.Advanced(0.25, 0.25 * 0.02 * Math.Sin(phase + i / 100.0))).Position),
        ];
        return new(line, [.. line.Select(_ => 5.25)], [.. line.Select(_ => 2.5)], closed: false);
    }
}
