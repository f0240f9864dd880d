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
}
