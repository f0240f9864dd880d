using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Evaluation.Output;
using Tiller.Runtime.Telemetry;

namespace Tiller.Host.Tests.Output;

/// <summary>Twenty seconds along a bend, on a course that has one of everything a map shows.</summary>
internal static class SampleDrive
{
    public static DriveSummary Summary { get; } =
        new()
        {
            Passed = true,
            Reason = "ok",
            Duration = 20,
            Distance = 100,
            MinClearance = 0.5,
            RmsError = 0.14,
            Restarts = 1,
            Events = [new(6, "restart", "planning threw and was restarted")],
        };

    public static DriveHeader Header(string name = "A bend", Vec2 origin = default)
    {
        Vec2[] line = [.. Enumerable.Range(0, 201).Select(i => Along(i * 0.5).Position)];
        var course = new Course
        {
            SpeedLimit = 6,
            Route = new(line, [.. line.Select(_ => 5.0)], [.. line.Select(_ => 2.5)], closed: false),
            Areas = [Box(102, 0, 16)],
            KeepOut = [Box(30, 5, 4)],
            Goal = new(Along(100).Position, 1, Along(100).Yaw, 0.1),
            Stops = [new(Across(20), 1)],
            Signals = [Across(70)],
        };
        return new(name, course, Cars.Ioniq5, origin);
    }

    public static void Write(string folder, DriveHeader header, DriveSummary summary, string planner = "lattice")
    {
        using var output = DriveOutput.Create(folder, header);
        for (var step = 0; step <= 1000; step++)
        {
            var time = step * 0.02;
            output.Stack.See(Seen(time));
            output.Add(
                new(time, Along(5 * time), time > 15 ? 0 : 5 + Math.Sin(time), 0.05 * Math.Cos(time), planner)
                {
                    TargetSpeed = 6,
                    Error = 0.2 * Math.Sin(time),
                    Clearance = time < 1 ? double.PositiveInfinity : 0.5 + Math.Abs(time - 10),
                    Reason = time is > 5 and < 7 ? "waiting for a plan" : null,
                    ObstacleId = time > 14 ? 3 : null,
                }
            );
            if (step % 10 == 0)
            {
                output.AddObstacles(time, [(0, Box(51, -2.5, 2)), (1, Box(80, time - 10, 0.6))]);
            }
        }

        output.Finish(summary);
    }

    /// <summary>A branch over the road, first seen at 12 s, and someone who walks.</summary>
    private static DebugSnapshot Seen(double time)
    {
        var branch = new OrientedBox(Along(85).Position, 0, 3, 2);
        var walker = new OrientedBox(new(40, time), 0, 2, 2);
        Obstacle[] obstacles =
        [
            new(2, walker.Corners(), walker, 0, 1.8) { Velocity = new(0, 1) },
            new(3, branch.Corners(), branch, 1.7, 2) { FirstSeen = 12 },
        ];
        return new(new(time, 0, Along(5 * time), 5), new(time, 0, time < 12 ? obstacles[..1] : obstacles), null);
    }

    private static Pose Along(double station) => default(Pose).Advanced(station, station / 80);

    private static Segment Across(double station) =>
        new(Along(station).ToMap(new(0, -2.5)), Along(station).ToMap(new(0, 5)));

    private static Vec2[] Box(double station, double offset, double size) =>
        new OrientedBox(Along(station).ToMap(new(0, offset)), Along(station).Yaw, size, size).Corners();
}
