using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Tests;

public class HiddenWallsTests
{
    private static readonly Route Corridor = Roads.Straight(10);

    [Theory]
    [InlineData("automata", -0.6, 2, true)]
    [InlineData("automata", 0, 2, false)]
    [InlineData("automata", -0.7, 0.1, false)]
    [InlineData("erp42", -3, 6, false)]
    public void Only_a_wall_that_runs_into_the_blind_sector_is_taken_to_go_on(
        string car,
        double from,
        double length,
        bool goesOn
    )
    {
        var wall = Corridor.Box(from + length / 2, 0.8, length, 0.02);

        var assumed = HiddenWalls.Behind([wall], default, Cars.Named(car));

        Assert.Equal(goesOn, assumed.Any(part => Polygon.Contains(part.Outline, new(from - 1, 0.8))));
    }
}
