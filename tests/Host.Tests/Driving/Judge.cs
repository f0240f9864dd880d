using System.Diagnostics;
using System.Text.Json;
using Tiller.Host.Tests.Cli;

namespace Tiller.Host.Tests.Driving;

/// <summary>The independent judge that comes with the acceptance data.</summary>
internal static class Judge
{
    public static async Task<JsonElement> Verdict(string scenario, string trace)
    {
        var python = OperatingSystem.IsWindows() ? "python" : "python3";
        using var judge = Process.Start(
            new ProcessStartInfo(python, [SharedData.At("tools/judge.py"), scenario, trace])
            {
                RedirectStandardOutput = true,
            }
        );
        return await JsonSerializer.DeserializeAsync<JsonElement>(judge.StandardOutput.BaseStream);
    }

    /// <summary>
    /// Drives an acceptance scenario, and checks that both the judge and the product pass it on the same figures.
    /// </summary>
    public static async Task<JsonElement> Passes(string scenario, params string[] options)
    {
        using var folder = new TempFolder();
        var file = SharedData.At($"scenarios/{scenario}.json");
        var drive = await Tool.Run(["drive", file, "--out", folder.Root, "--json", .. options]);
        Assert.True(drive.ExitCode == 0, drive.Output + drive.Error);

        var verdict = await Verdict(file, folder.At("trace.csv"));
        Assert.Equal("ok", verdict.GetProperty("reason").GetString());
        Assert.Equal(
            verdict.GetProperty("minClearance").GetDouble(),
            drive.Json.GetProperty("minClearance").GetDouble(),
            0.005
        );
        return drive.Json;
    }
}
