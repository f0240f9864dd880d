using System.CommandLine;
using System.Text.Json;
using Tiller.Core.Routes.Cleaning;
using Tiller.Core.Routes.Reading;
using Tiller.Runtime.Telemetry;

namespace Tiller.Host.Cli;

/// <summary><c>tiller route</c>: tools for route files.</summary>
internal static class RouteCommand
{
    /// <summary>In metres. A straight route reports this radius, so that scripts always get a number.</summary>
    private const double StraightRadius = 1e6;

    public static Command Create()
    {
        var file = new Argument<string>("FILE")
        {
            Description = "A route: x and y, or latitude and longitude, on each line.",
        };
        var info = new Command("info", "Check a route file and describe the line that the vehicle would drive.")
        {
            file,
        };
        CommonOptions.AddTo(info);
        info.SetAction(parsed => Describe(parsed.GetRequiredValue(file), parsed));
        return new("route", "Work with route files.") { info, RouteRecordCommand.Create() };
    }

    private static int Describe(string path, ParseResult parsed)
    {
        var settings = CommonOptions.Settings(parsed);
        var warn = CommonOptions.Warn(parsed);
        var raw = RouteReader.Read(path, settings.RouteFile, warn);
        var route = RouteCleaner.Clean(raw, settings.RouteShape, warn);
        var info = new
        {
            Points = route.Points.Count,
            route.Length,
            route.Closed,
            MinRadius = Math.Min(StraightRadius, 1 / route.Points.Max(point => Math.Abs(point.Curvature))),
            PointsRead = raw.Points.Length,
            Start = route.Points[0].Position,
            MinLeft = route.Points.Min(point => point.Left),
            MinRight = route.Points.Min(point => point.Right),
            raw.Frame?.Epsg,
        };
        var projection = info.Epsg is { } epsg ? $" (from latitude and longitude, in EPSG:{epsg})" : "";
        var tightest = info.MinRadius < StraightRadius ? $"radius {info.MinRadius:0.0} m" : "none";
        parsed.InvocationConfiguration.Output.WriteLine(
            parsed.GetValue(CommonOptions.Json)
                ? JsonSerializer.Serialize(info, OutputJson.Options(decimals: 3))
                : $"""
                Length         {info.Length:0.0} m, {(info.Closed ? "a loop" : "open")}
                Points         {info.Points}, {route.Spacing:0.00} m apart, from {info.PointsRead} in the file
                Start          {info.Start.X:0.000}, {info.Start.Y:0.000}{projection}
                Tightest bend  {tightest}; the vehicle turns in {settings.RouteShape.MinRadius:0.0} m
                Least width    {info.MinLeft:0.00} m left, {info.MinRight:0.00} m right
                """
        );
        return ExitCode.Success;
    }
}
