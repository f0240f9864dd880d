using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using Tiller.Host.Tests.Cli;
using Tiller.Runtime.Logging;

namespace Tiller.Host.Tests.Operating;

public sealed class LogTests
{
    [Fact]
    public async Task The_log_file_has_the_events_and_the_stack_trace_of_a_stage_that_threw()
    {
        using var folder = new TempFolder();
        var scenario = folder.Write(
            "crash.json",
            """
            { "speedLimit": 5, "timeLimit": 3, "route": { "points": [[0, 0], [60, 0]] }, "events": [{ "at": 1, "do": "crash", "target": "guard" }] }
            """
        );

        var run = await Tool.Run(
            "drive",
            scenario,
            "--out",
            folder.At("out"),
            "--set",
            $"tiller.log-file={folder.At("log.jsonl")}"
        );

        var lines = File.ReadLines(folder.At("log.jsonl")).Select(line => JsonNode.Parse(line)).ToList();
        Assert.Contains(lines, line =>
            ((int)line["format"], (string)line["kind"], (double)line["time"]) == (1, "restart", 1)
        );
        Assert.Contains(
            "StageRequest",
            (string)lines.Single(line => (string)line["text"] == "guard threw")["exception"]
        );
        Assert.Equal("", run.Error);
    }

    [Fact]
    public void A_writer_that_throws_costs_only_that_entry()
    {
        List<int> written = [];
        using (var provider = new QueuedLoggerProvider(entry => written.Add(int.Parse(entry.Text, null))))
        {
            using var logs = new LoggerFactory([provider]);
            logs.Notice("no number");
            logs.Notice("2");
            SpinWait.SpinUntil(() => written.Count > 0, TimeSpan.FromSeconds(30));
        }

        Assert.Equal([2], written);
    }

    [Fact]
    public async Task A_writer_that_is_stuck_holds_up_no_one_who_logs()
    {
        using var unstuck = new ManualResetEventSlim();
        using var logs = new LoggerFactory();
        logs.AddProvider(new QueuedLoggerProvider(_ => unstuck.Wait()));

        var logging = Task.Run(() => Parallel.For(0, 10_000, i => logs.Notice($"{i}")));

        Assert.Same(logging, await Task.WhenAny(logging, Task.Delay(TimeSpan.FromSeconds(30))));
        unstuck.Set();
    }
}
