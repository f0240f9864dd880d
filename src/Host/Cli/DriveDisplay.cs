using Spectre.Console;
using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;

namespace Tiller.Host.Cli;

/// <summary>What a person at the terminal sees of a drive.</summary>
internal static class DriveDisplay
{
    private const double KmhPerMetrePerSecond = 3.6;

    /// <summary>A bar that reached 1 would count as finished while the car is still stopping.</summary>
    private const double MaxProgress = 0.999;

    /// <summary>A drive in real time runs at a factor of about 1, which is not worth showing.</summary>
    private const double MinRealTimeFactorShown = 1.1;

    /// <summary>Keeps the summary short. summary.json has every event.</summary>
    private const int MaxEventsShown = 4;

    /// <summary>Shows a bar while the drive runs, if standard error is a terminal.</summary>
    public static Task<DriveSummary> WithProgress(
        TextWriter error,
        string name,
        Func<Action<SimulatedWorld, StackNote>?, Task<DriveSummary>> drive
    )
    {
        if (error != Console.Error || Console.IsErrorRedirected)
        {
            return drive(null);
        }

        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(error) });
        return console
            .Progress()
            .AutoClear(true)
            .Columns(
                new ProgressBarColumn { Width = 24 },
                new PercentageColumn(),
                new TaskDescriptionColumn { Alignment = Justify.Left }
            )
            .StartAsync(context =>
            {
                var bar = context.AddTask(Markup.Escape(Printable(name)), maxValue: 1);
                return drive((world, note) => Update(bar, world, note));
            });
    }

    /// <summary>Writes the drive's files, prints its summary, and gives the exit code.</summary>
    public static async Task<int> Conclude(
        System.CommandLine.ParseResult parsed,
        DriveOutput output,
        DriveSummary summary
    )
    {
        output.Finish(summary);
        await parsed.InvocationConfiguration.Output.WriteLineAsync(
            parsed.GetValue(CommonOptions.Json)
                ? summary.ToJson()
                : Summary(summary, parsed.GetRequiredValue(CommonOptions.Out))
        );
        return summary.Passed ? ExitCode.Success : ExitCode.Failed;
    }

    private static void Update(ProgressTask bar, SimulatedWorld world, StackNote note)
    {
        var referee = world.Referee;
        var time = world.Simulator.Time;
        var progress =
            referee.RouteLength > 0 ? referee.Progress / referee.RouteLength : time / world.Scenario.TimeLimit;
        bar.Value = Math.Min(MaxProgress, progress);

        var speedKmh = world.Simulator.State.Speed * KmhPerMetrePerSecond;
        var activity = note.Reason ?? note.Behaviour?.ToString().ToLowerInvariant();
        bar.Description = Markup.Escape($"{time, 6:0.0} s {speedKmh, 4:0} km/h  {note.Planner}  {activity}");
    }

    private static string Summary(DriveSummary summary, string folder)
    {
        var verdict = summary.Passed ? "passed" : $"FAILED, {summary.Reason}";
        var realTimeFactor = summary.Duration / summary.WallSeconds;
        var pace = realTimeFactor > MinRealTimeFactorShown ? $" ({realTimeFactor:0.#} times real time)" : "";
        var clearance = summary.MinClearance is { } least ? $"{least:0.00} m at least" : "not measured";
        List<string> lines =
        [
            $"{Printable(summary.Scenario)}: {verdict}",
            $"  drove      {summary.Distance:0} m in {summary.Duration:0.0} s{pace}",
            $"  clearance  {clearance}; {summary.Collisions} collisions",
            $"  off route  {summary.RmsError:0.00} m RMS",
        ];
        if (summary.Missions.Count > 0)
        {
            var missions = summary.Missions.Select(mission => mission.Name + (mission.Passed ? "" : " (FAILED)"));
            lines.Add($"  missions   {string.Join(", ", missions.Distinct())}");
        }

        var notable = summary.Events.Where(happened =>
            happened.Kind is "swap" or "restart" or "failover" or "calibration"
        );
        foreach (var happened in notable.Take(MaxEventsShown))
        {
            lines.Add($"  at {happened.Time, 5:0.0} s {Printable(happened.Text)}");
        }

        if (summary.Restarts > MaxEventsShown)
        {
            lines.Add($"  restarts   {summary.Restarts}");
        }

        if (summary.LatencyMs is { } latency)
        {
            lines.Add($"  latency    {latency.P50:0.0} ms median, {latency.P99:0.0} ms at p99, from sweep to command");
        }

        lines.Add($"  report     {Path.GetFullPath(Path.Combine(folder, DriveOutput.ReportFile))}");
        return string.Join(Environment.NewLine, lines);
    }

    /// <summary>
    /// Removes control characters, so that a name from a file cannot send escape codes to a terminal.
    /// </summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
}
