using Tiller.Testing;

namespace Tiller.Host.Tests.Driving;

public class HillTests
{
    [Fact]
    public async Task A_wide_low_barrier_near_a_crest_is_not_forgotten_when_it_passes_for_a_slope()
    {
        var drive = await Drive
            .Scenario(
                """
                { "speedLimit": 13.9, "timeLimit": 11, "route": { "points": [[0, 0], [110, 0]], "left": 1.75, "right": 1.75 },
                  "obstacles": [{ "shape": "box", "x": 80, "y": 0, "length": 0.5, "width": 3.4, "height": 0.5 }],
                  "conditions": { "hills": 0.06 }, "expect": { "outcome": "safe" } }
                """
            )
            .Run();

        Assert.True(drive.Passed, drive.Reason);
    }
}
