using Spectre.Console;
using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;

namespace Tiller.Host.Cli;

/// <summary>What a person at the terminal sees of a drive.</summary>
internal static class DriveDisplay
{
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
                return drive(
                    (world, note) =>
                    {
                        var (referee, time) = (world.Referee, world.Simulator.Time);
                        bar.Value = Math.Min(
                            0.999,
                            referee.RouteLength > 0
                                ? referee.Progress / referee.RouteLength
                                : time / world.Scenario.TimeLimit
                        );
                        bar.Description = Markup.Escape(
                            $"{time, 6:0.0} s {world.Simulator.State.Speed * 3.6, 4:0} km/h  {note.Planner}  {note.Reason ?? note.Behaviour?.ToString().ToLowerInvariant()}"
                        );
                    }
                );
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

    private static string Summary(DriveSummary summary, string folder)
    {
        List<string> lines =
        [
            $"{Printable(summary.Scenario)}: {(summary.Passed ? "passed" : $"FAILED, {summary.Reason}")}",
            $"  drove      {summary.Distance:0} m in {summary.Duration:0.0} s"
                + (
                    summary.Duration / summary.WallSeconds is > 1.1 and var pace ? $" ({pace:0.#} times real time)" : ""
                ),
            $"  clearance  {(summary.MinClearance is { } least ? $"{least:0.00} m at least" : "not measured")}; {summary.Collisions} collisions",
            $"  off route  {summary.RmsError:0.00} m RMS",
        ];
        if (summary.Missions.Count > 0)
        {
            lines.Add(
                $"  missions   {string.Join(", ", summary.Missions.Select(mission => mission.Name + (mission.Passed ? "" : " (FAILED)")).Distinct())}"
            );
        }

        lines.AddRange(
            summary
                .Events.Where(happened => happened.Kind is "swap" or "restart" or "failover")
                .Take(4)
                .Select(happened => $"  at {happened.Time, 5:0.0} s {Printable(happened.Text)}")
        );
        if (summary.Restarts > 4)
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

    /// <summary>A name from a file must not be able to steer the terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
}
