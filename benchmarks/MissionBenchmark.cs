namespace Tiller.Benchmarks;

/// <summary>
/// A campaign over seeded variations of the missions. The scenarios and the failed drives stay in out/missions.
/// </summary>
internal static class MissionBenchmark
{
    private const int Variations = 200;

    public static async Task<bool> Run()
    {
        var folder = Directory.CreateDirectory(Path.Combine("out", "missions", "scenarios")).FullName;
        foreach (var (name, json) in Enumerable.Range(0, Variations).Select(MissionVariation.Make))
        {
            await File.WriteAllTextAsync(Path.Combine(folder, $"{name}.json"), json);
        }

        var (campaign, _) = await Bench.RunTool("campaign", folder, "--out", Path.Combine("out", "missions"));
        var reasons = campaign
            .GetProperty("drives")
            .EnumerateArray()
            .Select(drive => drive.GetProperty("reason").GetString()!)
            .ToList();
        var tally = campaign.GetProperty("planners")[0];
        var met = Bench.Row(
            $"of {reasons.Count} variations, finished",
            100.0 * tally.GetProperty("finished").GetInt32() / reasons.Count,
            "%",
            atLeast: 95
        );
        Bench.Row("  passed, with their clearance and waits", tally.GetProperty("passed").GetInt32(), "");
        met &= Bench.Row("  collisions", tally.GetProperty("collisions").GetInt32(), "", atMost: 0);
        var redLights = reasons.Count(reason => reason.Contains("red light", StringComparison.Ordinal));
        met &= Bench.Row("  red lights run", redLights, "", atMost: 0);
        return met;
    }
}
