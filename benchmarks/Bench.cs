using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Tiller.Benchmarks;

/// <summary>What the benchmarks share: the data, the tool as a process, and the table.</summary>
internal static class Bench
{
    public static string Tool { get; } =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "tiller.exe" : "tiller");

    public static string Folder { get; } = SourceFolder();

    /// <summary>A file of the acceptance data, which lies beside the repository.</summary>
    public static string Shared(string relativePath) =>
        Path.GetFullPath(Path.Combine(Folder, "..", "..", "shared", relativePath));

    /// <summary>Runs the tool with --json, and watches its resident memory.</summary>
    public static async Task<(JsonElement Json, double PeakMegabytes)> RunTool(params string[] arguments)
    {
        using var tool = Process.Start(
            new ProcessStartInfo(Tool, [.. arguments, "--json"]) { RedirectStandardOutput = true }
        )!;
        var output = tool.StandardOutput.ReadToEndAsync();
        var peak = 0L;
        for (var exit = tool.WaitForExitAsync(); await Task.WhenAny(exit, Task.Delay(100)) != exit; )
        {
            try
            {
                tool.Refresh();
                peak = Math.Max(peak, Math.Max(tool.PeakWorkingSet64, tool.WorkingSet64));
            }
            catch (InvalidOperationException)
            {
                // It has just exited.
            }
        }

        return (JsonSerializer.Deserialize<JsonElement>(await output), peak / 1e6);
    }

    /// <summary>Milliseconds from a scan to its command, at a percentile of a drive's summary such as "p99".</summary>
    public static double Latency(JsonElement summary, string percentile) =>
        summary.GetProperty("latencyMs").GetProperty(percentile).GetDouble();

    /// <summary>The speed of a failed drive would mean nothing.</summary>
    public static async Task<(JsonElement Summary, double PeakMegabytes)> Drive(
        string folder,
        params string[] arguments
    )
    {
        var (summary, memory) = await RunTool(["drive", .. arguments, "--out", folder]);
        return summary.GetProperty("passed").GetBoolean()
            ? (summary, memory)
            : throw new InvalidOperationException($"The drive failed: {summary}");
    }

    /// <summary>Writes a scenario of so many laps of 600 m, with four obstacles in each.</summary>
    public static string Laps(string folder, int laps)
    {
        var scenario = JsonNode.Parse(File.ReadAllText(Shared("scenarios/road/rectangle-clockwise.json")))!;
        scenario["route"]!["laps"] = laps;
        scenario["timeLimit"] = laps * scenario["timeLimit"]!.GetValue<double>();
        var path = Path.Combine(folder, "laps.json");
        File.WriteAllText(path, scenario.ToJsonString());
        return path;
    }

    public static async Task<bool> InTempFolder(Func<string, Task<bool>> benchmark)
    {
        var folder = Directory.CreateTempSubdirectory("tiller-bench-");
        try
        {
            return await benchmark(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Prints one figure beside its target, and returns whether it meets it.</summary>
    public static bool Row(string what, double figure, string unit, double? atLeast = null, double? atMost = null)
    {
        var isTooLow = atLeast is { } least && figure < least;
        var isTooHigh = atMost is { } most && figure > most;
        var met = !isTooLow && !isTooHigh && !double.IsNaN(figure);
        var target = (atLeast, atMost) switch
        {
            (not null, _) => $"at least {atLeast}",
            (_, not null) => $"at most {atMost}",
            _ => "",
        };
        Console.WriteLine($"{what, -58} {figure, 9:0.00} {unit, -5} {target, -14} {(met ? "" : "MISSED")}".TrimEnd());
        return met;
    }

    private static string SourceFolder([CallerFilePath] string file = "") => Path.GetDirectoryName(file)!;
}
