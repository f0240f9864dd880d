using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;

namespace Tiller.Simulation.Tests;

/// <summary>The acceptance judge, an independent program in Python.</summary>
internal static class Judge
{
    public static string SkipReason { get; } =
        SharedData.SkipReason ?? (SharedData.InCi || HasPython() ? null : "Needs python3.");

    public static JsonElement Verdict(string scenarioPath, string tracePath) =>
        JsonSerializer.Deserialize<JsonElement>(Python(SharedData.At("tools/judge.py"), scenarioPath, tracePath));

    private static bool HasPython()
    {
        try
        {
            return Python("--version").StartsWith("Python 3", StringComparison.Ordinal);
        }
        catch (Win32Exception)
        {
            return false;
        }
    }

    private static string Python(params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo("python3", arguments) { RedirectStandardOutput = true });
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return output;
    }
}

internal sealed class JudgedTheoryAttribute : TheoryAttribute
{
    public JudgedTheoryAttribute() => Skip = Judge.SkipReason;
}
