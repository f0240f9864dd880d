using Tiller.Evaluation.Campaigns;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Tests.Campaigns;

public class RandomFaultsTests
{
    [Fact]
    public void A_person_engages_only_after_a_long_run_of_faults_and_never_during_one()
    {
        const string Lane = """{ "speedLimit": 5, "timeLimit": 60, "route": { "points": [[0, 0], [100, 0]] } }""";
        var plain = ScenarioSource.Parse(Lane, "lane", SettingsLoader.Load());

        var scripts = Enumerable.Range(1, 100).Select(seed => RandomFaults.AddTo(plain, seed).Events).ToList();

        Assert.InRange(scripts.Count(script => script.Any(each => each.Kind == EventKind.Resume)), 1, 99);
        Assert.All(scripts, script => Assert.All(script.Where(each => each.Kind == EventKind.Resume), resume =>
            {
                Assert.True(resume.At > script[0].At + 14.99);
                Assert.DoesNotContain(script, fault => fault.At < resume.At && fault.At + fault.For > resume.At);
            }));
    }
}
