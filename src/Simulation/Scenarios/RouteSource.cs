using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Routes.Cleaning;
using Tiller.Core.Routes.Reading;
using Tiller.Core.Vehicles;

namespace Tiller.Simulation.Scenarios;

/// <summary>A scenario's route or detour, read but still in the file's coordinates.</summary>
internal sealed record RouteSource(RawRoute Raw, RouteShape Shape, int Laps)
{
    private static readonly string[] FileKeys = ["columns", "leftBoundary", "rightBoundary"];
    private static readonly string[] DetourKeys = ["file", "points", "left", "right", .. FileKeys];

    /// <returns>Null for a scenario without a route.</returns>
    public static RouteSource? ReadMain(JsonField? field, string folder, ScenarioContext context)
    {
        field?.WithKeys([.. DetourKeys, "laps"]);
        RawRoute? raw = null;
        if (context.RouteOverride is { } path)
        {
            raw = RouteReader.Read(path, context.RouteFile, context.Warn);
        }
        else if (field is not null)
        {
            raw = ReadPoints(field, folder, context.RouteFile, context.Warn);
        }

        var laps = field?["laps"]?.Whole(1, 10_000);
        var closed = field is null ? context.RouteShape.Closed : laps is not null;
        return raw is null ? null : new(raw, WithWidths(context.RouteShape, field) with { Closed = closed }, laps ?? 1);
    }

    /// <param name="field">One of "detours".</param>
    /// <param name="folder">Where its paths start.</param>
    /// <param name="context">Gives the default widths.</param>
    /// <param name="main">Latitudes and longitudes go to the same frame as this route's.</param>
    public static RouteSource ReadDetour(JsonField field, string folder, ScenarioContext context, RouteSource? main)
    {
        field.WithKeys(DetourKeys);
        if (main is null)
        {
            throw field.Error("a detour needs a \"route\" to leave");
        }

        var options = new RouteFileOptions { Frame = main.Raw.Frame ?? context.RouteFile.Frame };
        var raw = ReadPoints(field, folder, options, context.Warn);
        var shape = WithWidths(context.RouteShape, field) with { Closed = false };
        return new(raw, shape, Laps: 1);
    }

    /// <returns>The line for the stack to follow, and the road that the drive is judged by.</returns>
    public (Route Route, Road Road) Lay(Vec2 origin, VehicleSpec vehicle, Action<string> warn)
    {
        var local = Raw with { Points = Array.ConvertAll(Raw.Points, point => point - origin) };
        var shape = Shape with { MinRadius = 1 / vehicle.MaxCurvature, Wheelbase = vehicle.Wheelbase };
        var route = RouteCleaner.Clean(local, shape, warn);
        double[] Widths(double? given, double[]? fromFile, double fallback) =>
            [.. local.Points.Select((_, i) => given ?? fromFile?[i] ?? fallback)];

        var left = Widths(Shape.Left, Raw.Left, Shape.DefaultLeft);
        var right = Widths(Shape.Right, Raw.Right, Shape.DefaultRight);
        return (route, new(local.Points, left, right, route.Closed));
    }

    private static RouteShape WithWidths(RouteShape shape, JsonField? field) =>
        shape with
        {
            Left = field?["left"]?.Number(0, 1000) ?? shape.Left,
            Right = field?["right"]?.Number(0, 1000) ?? shape.Right,
        };

    private static RawRoute ReadPoints(JsonField field, string folder, RouteFileOptions defaults, Action<string> warn)
    {
        var hasFile = field["file"] is not null;
        var hasPoints = field["points"] is not null;
        if (hasFile == hasPoints)
        {
            throw field.Error("give either \"file\" or \"points\"");
        }

        if (field["points"] is { } points)
        {
            if (FileKeys.Select(key => field[key]).FirstOrDefault(option => option is not null) is { } misplaced)
            {
                throw misplaced.Error("goes with \"file\", not with \"points\"");
            }

            return RawRoute.FromPoints(points.Place, points.Points(default, 2));
        }

        var options = defaults with
        {
            Columns = field["columns"]?.Text() ?? defaults.Columns,
            LeftBoundary = Resolve(field["leftBoundary"], folder) ?? defaults.LeftBoundary,
            RightBoundary = Resolve(field["rightBoundary"], folder) ?? defaults.RightBoundary,
        };
        return RouteReader.Read(Resolve(field["file"], folder)!, options, warn);
    }

    private static string? Resolve(JsonField? field, string folder)
    {
        if (field is null)
        {
            return null;
        }

        // A scenario written on Windows must load everywhere.
        var path = Path.Combine(folder, field.Text().Replace('\\', '/'));
        return File.Exists(path)
            ? path
            : throw field.Error($"there is no file {path} (paths are relative to the scenario)");
    }
}
