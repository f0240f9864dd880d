using Tiller.Host.Tests.Cli;

namespace Tiller.Host.Tests.Driving;

/// <summary>A sample of the acceptance drives, small enough for every run of the tests.</summary>
public class AcceptanceTests
{
    [SharedTheory]
    [InlineData("road/blocked")]
    [InlineData("road/keep-out")]
    [InlineData("road/slalom")]
    [InlineData("road/rectangle-clockwise")]
    [InlineData("missions/challenge")]
    [InlineData("faults/crash-localisation")]
    [InlineData("faults/silent-lidar")]
    public Task The_judge_and_the_product_both_pass(string scenario) => Judge.Passes(scenario);

    [Theory]
    [InlineData("crossbar-17")]
    [InlineData("crossbar-27")]
    [InlineData("parked-car-79")]
    public async Task A_shipped_mission_passes(string name)
    {
        using var folder = new TempFolder();
        var drive = await Tool.Run([
            "drive",
            Path.Combine(SharedData.Repository, "scenarios", "missions", $"{name}.json"),
            "--out",
            folder.Root,
        ]);
        Assert.True(drive.ExitCode == 0, drive.Output + drive.Error);
    }
}
