using Tiller.Evaluation.Output;

namespace Tiller.Host.Tests.Output;

public sealed class ReportTests
{
    [BrowserFact]
    public async Task The_report_draws_offline_keeps_names_as_text_and_follows_the_user()
    {
        const string Name = "</script><script>throw 1</script><!-- {{drive}} 자율주행 &amp;";
        using var folder = new TempFolder();
        var summary = SampleDrive.Summary with { Scenario = Name, Events = [new(6, "restart", Name)] };
        SampleDrive.Write(folder.Root, SampleDrive.Header(Name, new(4e9, 0)), summary, planner: Name);
        var url = new Uri(folder.At("report.html")).AbsoluteUri;
        await using var chromium = await Chromium.Launch();
        var page = chromium.Page;

        await page.GoToAsync(url);
        Assert.Equal("Passed", await chromium.Text("#verdict"));
        Assert.Equal(Name, await chromium.Text("h1"));
        Assert.Equal(Name, await chromium.Text("#events span"));
        Assert.Equal("10.00 s", await chromium.Text("#moment b"));
        foreach (var layer in new[] { "--road", "--signal", "--good", "--ink" })
        {
            Assert.True(await chromium.CountPixels("#map", layer) > 10, $"Nothing on the map is drawn in {layer}.");
        }

        for (var plot = 1; plot <= 4; plot++)
        {
            Assert.True(
                await chromium.CountPixels($".plot:nth-child({plot + 1}) canvas", "--accent") > 10,
                $"Plot {plot} is empty."
            );
        }

        const string Branch = "Obstacle #3: 3.0 × 2.0 m, 1.70 to 2.00 m high, 3.0 s old";
        Assert.True(await chromium.CountPixels("#map", "--moving") > 0, "The walker is not drawn.");
        Assert.Equal((0, ""), (await chromium.CountPixels("#map", "--seen"), await chromium.Text("#blamed")));
        var unmarked = await chromium.CountPixels("#map", "--bad");
        await page.ClickAsync("#incidents button");
        Assert.EndsWith(Branch, await chromium.Text("#incidents .quiet"));
        Assert.Equal(Branch, await chromium.Text("#blamed"));
        Assert.True(await chromium.CountPixels("#map", "--bad") > unmarked + 50, "The branch is not ringed.");

        await page.ClickAsync("#events button");
        Assert.Equal($"{Name} · waiting for a plan", await chromium.Text("#moment .doing"));
        Assert.StartsWith("x 4000000029.30,", await chromium.Text("#moment .quiet"));

        await page.FocusAsync("#slider");
        await page.Keyboard.PressAsync("Home");
        Assert.Equal("0.00 s", await chromium.Text("#moment b"));
        await page.ClickAsync("#play");
        await page.WaitForFunctionAsync("() => document.querySelector('#slider').value > 0.3");
        await page.ClickAsync("#play");
        await page.ClickAsync("#events button");

        var road = await chromium.CountPixels("#map", "--road");
        await page.ClickAsync("#zoom-out");
        Assert.InRange(await chromium.CountPixels("#map", "--road"), 0.3 * road, 0.5 * road);

        var map = await (await page.QuerySelectorAsync("#map")).BoundingBoxAsync();
        await page.Mouse.MoveAsync(map.X + 5, map.Y + map.Height / 2);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(map.X + map.Width, map.Y + map.Height / 2);
        await page.Mouse.UpAsync();
        Assert.Equal(0, await chromium.CountPixels("#map", "--road"));
        await page.ClickAsync("#follow");
        await page.HoverAsync(".plot canvas");
        Assert.Matches(@"^9\.\d\d s$", await chromium.Text("#moment b"));
        Assert.True(
            await chromium.CountPixels("#map", "--road") > 0.3 * road,
            "Following the car did not bring the road back."
        );
        Assert.All(chromium.Requests.Where(request => request != url), request => Assert.StartsWith("data:", request));

        using (
            var output = DriveOutput.Create(
                folder.Root,
                SampleDrive.Header() with
                {
                    Course = new() { SpeedLimit = 1 },
                }
            )
        )
        {
            output.Finish(new() { Passed = false, Reason = "stopped before the first sample" });
        }

        await page.ReloadAsync();
        Assert.Equal("Failed", await chromium.Text("#verdict"));
        Assert.Equal(0, await chromium.CountPixels("#map", "--road"));
        Assert.Empty(chromium.Errors);
    }
}
