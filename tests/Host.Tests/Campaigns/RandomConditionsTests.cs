using Tiller.Evaluation.Campaigns;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Tests.Campaigns;

public class RandomConditionsTests
{
    [Fact]
    public void A_seed_gives_the_same_conditions_again_and_a_scenario_can_hold_them()
    {
        var plain = Lane("{}");

        var drawn = Enumerable.Range(1, 60).Select(seed => JsonOf(RandomConditions.AddTo(plain, seed))).ToList();

        Assert.Equal(drawn[4], JsonOf(RandomConditions.AddTo(plain, 5)));
        Assert.Equal(drawn.Count, drawn.Distinct().Count());
        Assert.All(drawn, json => Assert.Equal(json, JsonOf(Lane(json))));
        Assert.All(["hills", "rain", "snow", "dust", "brakes", "gpsLate"], key =>
            Assert.InRange(drawn.Count(json => json.Contains($"\"{key}\"", StringComparison.Ordinal)), 3, 50)
        );
    }

    private static string JsonOf(Scenario scenario) => scenario.Conditions.ToJson().ToJsonString();

    private static Scenario Lane(string conditions) =>
        ScenarioSource.Parse(
            $$"""{ "route": { "points": [[0, 0], [100, 0]] }, "conditions": {{conditions}} }""",
            "lane",
            SettingsLoader.Load()
        );
}
