using System.Diagnostics;

namespace Tiller.Benchmarks;

/// <summary>Every folder of the acceptance scenarios, driven and judged by the independent judge.</summary>
internal static class AcceptanceRun
{
    /// <summary>The folders that are meant for other than the defaults.</summary>
    private static readonly Dictionary<string, string[]> Flags = new()
    {
        ["cluster"] = ["--cluster"],
        ["j-turn"] = ["--planner", "arcs"],
    };

    public static async Task<bool> Run()
    {
        var passed = 0;
        var driven = 0;
        foreach (var folder in Directory.GetDirectories(Bench.Shared("scenarios")).Order(StringComparer.Ordinal))
        {
            var name = Path.GetFileName(folder);
            string[] words =
            [
                Bench.Shared("tools/judge.py"),
                "--run",
                Bench.Tool,
                folder,
                "--",
                .. Flags.GetValueOrDefault(name, []),
            ];
            using var judge = Process.Start(
                new ProcessStartInfo(OperatingSystem.IsWindows() ? "python" : "python3", words)
                {
                    RedirectStandardOutput = true,
                }
            )!;
            var verdicts = (await judge.StandardOutput.ReadToEndAsync())
                .Split('\n')
                .ToLookup(line => line.Contains("\"passed\": true", StringComparison.Ordinal));
            var count = Directory.GetFiles(folder, "*.json", SearchOption.AllDirectories).Length;
            Bench.Row(name, verdicts[true].Count(), "pass", atLeast: count);
            verdicts[false].Where(line => line.Contains('{')).ToList().ForEach(Console.WriteLine);
            passed += verdicts[true].Count();
            driven += count;
        }

        return Bench.Row("all", passed, "pass", atLeast: Math.Max(1, driven));
    }
}
