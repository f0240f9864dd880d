using Tiller.Core;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Text;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Model;
using Tiller.Simulation.Verdicts;

namespace Tiller.Simulation.Scenarios;

/// <summary>Reads the format of docs/scenarios.md.</summary>
internal static class ScenarioReader
{
    private const int Format = 1;
    private const long MaxBytes = 16 << 20;
    private const double MaxSpeed = 100;

    /// <summary>
    /// Metres. A scenario that starts further out is moved to a local origin, to keep floats precise.
    /// </summary>
    private const double MaxUnshiftedStart = 10_000;

    /// <summary>The sensors' noise unless the scenario gives it, as docs/scenarios.md lists.</summary>
    private static readonly SensorNoise DefaultNoise = new(Gps: 0.05, Yaw: 0.003, Lidar: 0.02);

    public static Scenario Read(string path, ScenarioContext context) =>
        Parse(TextFile.Read(path, MaxBytes), path, Path.GetDirectoryName(path) ?? "", context);

    /// <param name="text">The JSON.</param>
    /// <param name="sourceName">Names the text in messages.</param>
    /// <param name="folder">Where its relative paths start.</param>
    /// <param name="context">Defaults and overrides.</param>
    public static Scenario Parse(string text, string sourceName, string folder, ScenarioContext context)
    {
        var root = JsonField.Parse(text, sourceName);
        CheckFormat(root);
        var sensors = root["sensors"]?.WithKeys("lidar", "gpsNoise", "yawNoise", "lidarNoise", "delay");
        var (vehicleName, vehicle) = ReadVehicle(root["vehicle"], sensors, context);
        var source = RouteSource.ReadMain(root["route"], folder, context);
        var start = root["start"]?.WithKeys("x", "y", "yaw", "speed");
        var origin = OriginNear(
            start?.Position(default)
                ?? source?.Raw.Points[0]
                ?? throw root.Error("a scenario needs a \"route\", or a \"start\" and a \"goal\"")
        );

        var main = source?.Lay(origin, vehicle, context.Warn);
        var detours = root["detours"]
            .Each(field => RouteSource.ReadDetour(field, folder, context, source).Lay(origin, vehicle, context.Warn));
        var obstacles = root["obstacles"].Each(field => ObstacleReader.Read(field, origin));
        var signals = root["signals"].Each(field => ReadSignal(field, origin));
        var course = new Course
        {
            SpeedLimit = root["speedLimit"]?.Number(0.01, MaxSpeed) ?? context.SpeedLimit,
            Route = main?.Route,
            Laps = source?.Laps ?? 1,
            Detours = [.. detours.Select(detour => detour.Route)],
            Areas = root["areas"].Each(field => field.Outline(origin)),
            KeepOut = root["keepOut"].Each(field => field.Outline(origin)),
            MappedObstacles = MappedAmong(obstacles),
            Goal = root["goal"] is { } goal ? ReadGoal(goal, origin) : null,
            Stops = root["stops"].Each(field => ReadStopLine(field, origin)),
            Signals = [.. signals.Select(signal => signal.Line)],
        };
        var expect = root["expect"] is { } expected ? ReadExpectation(expected) : new();
        if (course is { Route: null, Goal: null } && expect.Outcome != Outcome.Stop)
        {
            throw root.Error("there is nowhere to drive to; give a \"route\" or a \"goal\"");
        }

        var first = start is null ? AtStartOf(main!.Value.Route, main.Value.Road) : ReadStart(start, origin);
        return new()
        {
            Name = root["name"]?.Text() ?? Path.GetFileNameWithoutExtension(sourceName),
            VehicleName = vehicleName,
            Vehicle = vehicle,
            Origin = origin,
            Course = course,
            Road = main?.Road,
            RouteFrame = source?.Raw.Frame,
            DetourRoads = [.. detours.Select(detour => detour.Road)],
            TimeLimit = root["timeLimit"]?.Number(0.1, Quantities.MaxSeconds)
                ?? DefaultTimeLimit(course, first.Pose.Position),
            Start = first,
            Noise = ReadNoise(sensors),
            Conditions = root["conditions"] is { } conditions ? ConditionsReader.Read(conditions) : Conditions.Ideal,
            Obstacles = obstacles,
            Signals = signals,
            Events = [.. root["events"].Each(EventReader.Read).OrderBy(scripted => scripted.At)],
            Expect = expect,
        };
    }

    private static void CheckFormat(JsonField root)
    {
        // Before the keys: a later format will have keys that this one does not know.
        if (root["format"] is { } format && format.Whole(1, int.MaxValue) != Format)
        {
            throw format.Error($"this version of Tiller reads format {Format} only");
        }

        root.WithKeys(
            "$schema",
            "format",
            "name",
            "vehicle",
            "route",
            "detours",
            "areas",
            "keepOut",
            "start",
            "goal",
            "speedLimit",
            "timeLimit",
            "sensors",
            "conditions",
            "obstacles",
            "signals",
            "stops",
            "events",
            "expect"
        );
    }

    private static VehicleState AtStartOf(Route route, Road road) =>
        new(new(road.Points[0], route.Points[0].Yaw), Speed: 0, Steer: 0);

    private static VehicleState ReadStart(JsonField field, Vec2 origin)
    {
        var pose = new Pose(field.Position(origin), field.Required("yaw").Yaw());
        var speed = field["speed"]?.Number(-MaxSpeed, MaxSpeed) ?? 0;
        return new(pose, speed, Steer: 0);
    }

    private static SensorNoise ReadNoise(JsonField? sensors) =>
        new(
            sensors?["gpsNoise"]?.Number(0, 100) ?? DefaultNoise.Gps,
            sensors?["yawNoise"]?.Number(0, 1) ?? DefaultNoise.Yaw,
            sensors?["lidarNoise"]?.Number(0, 1) ?? DefaultNoise.Lidar
        );

    private static StopLine ReadStopLine(JsonField field, Vec2 origin)
    {
        field.WithKeys("line", "hold");
        return new(field.Required("line").Line(origin), field.Required("hold").Seconds());
    }

    /// <summary>Their ids are negative, so that none is the id of a perceived obstacle.</summary>
    private static Obstacle[] MappedAmong(ScenarioObstacle[] obstacles) =>
        [.. obstacles.Where(each => each.Mapped).Select((each, i) => ObstacleReader.AsMapped(each, -1 - i))];

    /// <summary>Whole metres, so that adding it back is exact.</summary>
    private static Vec2 OriginNear(Vec2 start) =>
        start.Length < MaxUnshiftedStart ? default : new(Math.Round(start.X), Math.Round(start.Y));

    /// <summary>
    /// The time limit of a scenario that gives none: the whole way at a crawl, and time to manoeuvre.
    /// </summary>
    private static double DefaultTimeLimit(Course course, Vec2 start)
    {
        const double CrawlSpeed = 1;
        const double ManoeuvreSeconds = 120;
        var toGoal = course.Goal?.Position.DistanceTo(course.Route?.Points[^1].Position ?? start) ?? 0;
        var distance = (course.Route?.Length ?? 0) * course.Laps + toGoal;
        return Math.Ceiling(ManoeuvreSeconds + distance / Math.Min(CrawlSpeed, course.SpeedLimit / 2));
    }

    private static (string Name, VehicleSpec Spec) ReadVehicle(
        JsonField? field,
        JsonField? sensors,
        ScenarioContext context
    )
    {
        var name = context.VehicleOverride ?? field?.OneOf(context.Vehicles.Keys) ?? context.DefaultVehicle;
        if (!context.Vehicles.TryGetValue(name, out var spec))
        {
            throw new BadInputException($"Unknown vehicle \"{name}\"{JsonField.Hint(name, context.Vehicles.Keys)}");
        }

        var model = sensors?["lidar"] is { } lidar ? Choice(lidar, Enum.GetValues<LidarModel>()) : spec.Lidar.Model;
        return (
            name,
            spec with
            {
                Delay = sensors?["delay"]?.Number(0, 1) ?? spec.Delay,
                Lidar = spec.Lidar with { Model = model },
            }
        );
    }

    private static Goal ReadGoal(JsonField field, Vec2 origin)
    {
        field.WithKeys("x", "y", "tolerance", "yaw", "yawTolerance");
        var goal = new Goal(field.Position(origin), field.Required("tolerance").Size());
        if (field["yaw"] is { } yaw)
        {
            return goal with { Yaw = yaw.Yaw(), YawTolerance = field.Required("yawTolerance").Number(0.001, 3.2) };
        }

        if (field["yawTolerance"] is { } alone)
        {
            throw alone.Error("needs a \"yaw\"");
        }

        return goal;
    }

    private static TrafficSignal ReadSignal(JsonField field, Vec2 origin)
    {
        field.WithKeys("line", "phases");
        var line = field.Required("line").Line(origin);
        return new(line, [.. field.Required("phases").Items(1, 1000).Select(ReadPhase)]);
    }

    private static (SignalColour Colour, double Duration) ReadPhase(JsonField field)
    {
        var pair = field.Items(2, 2);
        var colour = Choice(pair[0], [SignalColour.Red, SignalColour.Yellow, SignalColour.Green]);
        return (colour, pair[1].Number(0.01, Quantities.MaxSeconds));
    }

    private static Expectation ReadExpectation(JsonField field)
    {
        field.WithKeys("outcome", "reach", "clearance", "rmsError", "keepSpeed", "restAt");
        var keep = field["keepSpeed"]?.WithKeys("from", "to", "above");
        var from = keep?.Required("from").Seconds() ?? 0;
        var outcome = field["outcome"] is { } named ? Choice(named, Enum.GetValues<Outcome>()) : Outcome.Finish;
        if (outcome != Outcome.Stop && field["reach"] is { } reach)
        {
            throw reach.Error("goes with \"outcome\": \"stop\"");
        }

        return new()
        {
            Outcome = outcome,
            Reach = field["reach"]?.Number(0, 1e9) ?? 0,
            Clearance = field["clearance"]?.Number(0, Referee.ClearanceCap),
            RmsError = field["rmsError"]?.Number(0, 1000),
            KeepSpeed = keep is null
                ? null
                : new(
                    from,
                    keep.Required("to").Number(from, Quantities.MaxSeconds),
                    keep.Required("above").Number(0, MaxSpeed)
                ),
            RestAt = field["restAt"]?.Seconds(),
        };
    }

    private static T Choice<T>(JsonField field, T[] values)
        where T : struct, Enum =>
        Enum.Parse<T>(field.OneOf(values.Select(value => value.ToString().ToLowerInvariant())), ignoreCase: true);
}
