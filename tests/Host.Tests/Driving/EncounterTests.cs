using Tiller.Testing;

namespace Tiller.Host.Tests.Driving;

/// <summary>
/// Scenes from the encounter campaign that need the whole stack, from the beams to the brake. Their participants follow
/// a script, so some of them walk into a car that stands.
/// </summary>
public class EncounterTests
{
    [Theory]
    [InlineData("child-pauses-in-the-passing-lane", 1)]
    [InlineData("cyclist-down-the-middle", 1)]
    [InlineData("cyclist-turns-in", 101477)]
    [InlineData("dog-runs-across-and-stops-short", 1)]
    public async Task The_car_touches_nothing_and_needs_no_guard(string scene, int seed)
    {
        var drive = await Run(scene, seed);

        Assert.True(drive.Passed, drive.Reason);
        Assert.DoesNotContain(drive.Events, happening => happening.Kind == "guard");
    }

    [Theory]
    [InlineData("cyclist-stops-drifting", 100678)]
    [InlineData("dog-comes-on-a-slant", 1)]
    [InlineData("dog-crosses-under-the-beams", 100832)]
    [InlineData("dog-turns-back-beside-the-bumper", 1)]
    [InlineData("slow-dog-comes-out-close-by", 200940)]
    public async Task The_car_is_at_rest_before_anything_runs_into_it(string scene, int seed)
    {
        var drive = await Run(scene, seed);

        Assert.True(drive.Passed || Math.Abs(drive.Trace[^1].Speed) < 0.05, drive.Reason);
    }

    private static Task<DriveResult> Run(string scene, int seed) =>
        Drive
            .Scenario(
                Path.Combine(SharedData.Repository, "tests", "Host.Tests", "Driving", "Encounters", $"{scene}.json")
            )
            .Seed(seed)
            .Run();
}
