using System.Diagnostics;
using System.Net;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Core.Timing;
using Tiller.Dashboard;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;
using Tiller.Host.Tests.Cluster;
using Tiller.Host.Tests.Output;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Viewing;

[Collection(nameof(SeveralProcesses))]
public sealed class DashboardTests
{
    private const string Name = "<script>throw 1</script>",
        Token = "correct-horse-battery";

    [BrowserFact]
    public async Task The_page_draws_a_live_drive_works_its_controls_and_says_when_the_car_is_lost()
    {
        using var folder = new TempFolder();
        var scenario = folder.Write(
            "long.json",
            $$"""
            { "format": 1, "name": "{{Name}}", "vehicle": "ioniq5", "speedLimit": 2, "timeLimit": 900, "expect": { "outcome": "finish" },
              "route": { "points": [[0, 0], [900, 0]], "left": 5, "right": 2 },
              "obstacles": [{ "shape": "box", "x": 18, "y": 4.5, "yaw": 0, "length": 4, "width": 1.8, "height": 1.5 }] }
            """
        );
        string[] words =
        [
            "drive",
            scenario,
            "--view",
            "--out",
            folder.At("out"),
            "--set",
            "tiller.view.port=0",
            "--set",
            $"tiller.log-file={folder.At("log.jsonl").Replace('\\', '/')}",
        ];
        await using var chromium = await Chromium.Launch();
        using var drive = Process.Start(
            new ProcessStartInfo(Tool.Executable, words) { RedirectStandardError = true, RedirectStandardOutput = true }
        );
        var page = chromium.Page;
        Task Until(string selector, string pattern) =>
            page.WaitForFunctionAsync(
                "(selector, pattern) => new RegExp(pattern).test(document.querySelector(selector).textContent)",
                selector,
                pattern
            );
        try
        {
            await page.GoToAsync(
                (await drive.StandardError.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(1))).Split(' ')[^1]
            );
            await Until("#speed", @"^[12]\.");
            Assert.Equal(Name, await chromium.Text("h1"));
            foreach (var layer in new[] { "--road", "--accent", "--obstacle", "--ink" })
            {
                Assert.True(await chromium.CountPixels("#map", layer) > 0, $"Nothing on the map is drawn in {layer}.");
            }

            await page.SelectAsync("#planners", "voronoi");
            await page.ClickAsync("#swap");
            await Until("#planner", "voronoi");

            await page.SelectAsync("#faults", "crash perception");
            await page.ClickAsync("#inject");
            await Until("#events", "perception threw");
            await Until("#pipeline li:nth-child(6)", "^Perception.*[1-9] restart");

            await page.ClickAsync("#stop");
            await Until("#speed", @"^0\.0");
            await Until("#behaviour", "held by the operator");
            await page.ClickAsync("#resume");
            await Until("#speed", @"^[12]\.");
            await page.Keyboard.PressAsync("Escape");
            await Until("#behaviour", "held by the operator");
            Assert.Empty(chromium.Errors);
        }
        finally
        {
            drive.Kill();
            await drive.WaitForExitAsync();
        }

        await Until("#lost", "NO CONTACT");
        await page.ClickAsync("#stop");
        await Until("#refusal", "not confirmed");
        Assert.Contains(File.ReadLines(folder.At("log.jsonl")), line =>
            System.Text.Json.JsonDocument.Parse(line).RootElement.GetProperty("kind").GetString() == "restart"
        );
    }

    [Theory]
    [InlineData("127.0.0.1", "", "", true)]
    [InlineData("127.0.0.1", "http://other.example", "", false)]
    [InlineData("car.example", "", "", false)]
    [InlineData("car.example", "", "wrong-horse-battery", false)]
    [InlineData("car.example", "http://other.example", Token, false)]
    [InlineData("car.example", "http://car.example", Token, true)]
    public async Task Orders_and_metrics_are_for_this_pc_or_the_token_and_never_for_another_site(
        string host,
        string origin,
        string token,
        bool allowed
    )
    {
        List<OperatorCommand> orders = [];
        var status = new StackStatus([new("local", 1, [], true, [], [new("planning", 2, null)])]) { Speed = 1.5 };
        await using var server = await OperatorServer.Start(
            Setups.Of(Settings($"tiller.view {{ port = 0, token = {Token} }}")),
            new(() => status, new(new SteppedClock()), orders.Add)
        );
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new($"http://127.0.0.1:{server.Port}"),
        };
        (http.DefaultRequestHeaders.Host, http.DefaultRequestHeaders.Authorization) = (
            host,
            token == "" ? null : new("Bearer", token)
        );
        if (origin != "")
        {
            http.DefaultRequestHeaders.Add("Origin", origin);
        }

        using var ordered = await http.PostAsync("/API/orders", new StringContent("""{"kind": "resume"}"""));
        using var metrics = await http.GetAsync("/metrics");

        Assert.Equal(
            (allowed ? HttpStatusCode.Accepted : HttpStatusCode.Forbidden, allowed ? 1 : 0),
            (ordered.StatusCode, orders.Count)
        );
        var text = await metrics.Content.ReadAsStringAsync();
        Assert.Equal(allowed, text.Contains("\ntiller_speed_metres_per_second 1.5\n"));
        Assert.Equal(
            allowed,
            text.Contains("counter\ntiller_stage_restarts_total{node=\"local\",stage=\"planning\"} 2\n")
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData("token = short")]
    public void Serving_beyond_loopback_needs_a_token(string token) =>
        Assert.Contains(
            "tiller.view.token",
            Assert
                .Throws<BadInputException>(() =>
                    AccessControl.Addresses(Settings($"tiller.view {{ host = \"0.0.0.0\"\n{token} }}"))
                )
                .Message
        );

    [Fact]
    public void A_recording_does_not_hold_the_token()
    {
        var setup = new StackSetup(
            Settings($"tiller.view.token = {Token}"),
            Cars.Ioniq5,
            new() { SpeedLimit = 1 },
            new(32652, default)
        );

        Assert.Equal("withheld", SetupMessage.Of(setup).Open().Settings.View.Token);
    }

    private static TillerSettings Settings(string hocon) => SettingsLoader.Load([ConfigSource.FromText("test", hocon)]);
}
