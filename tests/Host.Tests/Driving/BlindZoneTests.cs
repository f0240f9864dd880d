using Tiller.Testing;

namespace Tiller.Host.Tests.Driving;

public class BlindZoneTests
{
    /// <summary>A dog walks under the beams of a car that waits at a light, and is taken away unseen at 7 s.</summary>
    private const string Dog = """
        { "speedLimit": 3, "timeLimit": 16, "route": { "points": [[0, 0], [16, 0]], "left": 1.75, "right": 1.75 },
          "signals": [{ "line": [[5.1, -2], [5.1, 2]], "phases": [["red", 6], ["green", 60]] }],
          "obstacles": [{ "shape": "cylinder", "x": 4.8, "y": -6, "radius": 0.25, "height": 0.55, "until": 7,
                          "motion": [[0, 4.8, -6, 0], [4, 4.8, 0, 0]] }] }
        """;

    [Fact]
    public async Task The_car_waits_for_what_it_lost_until_a_person_answers_that_very_question()
    {
        var drive = await Drive.Scenario(Dog).At(7).Stop().At(7.5).Resume().At(9).Resume().Run();

        var waiting = drive.Trace.Where(moment => moment.Time is > 8 and < 9).ToList();
        Assert.All(waiting, moment => Assert.Equal(0, moment.Speed));
        Assert.All(waiting, moment => Assert.Contains("out of sight", moment.Reason, StringComparison.Ordinal));
        Assert.True(drive.Passed, drive.Reason);
    }
}
