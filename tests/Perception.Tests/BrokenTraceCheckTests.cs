using Tiller.Core.Geometry;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Tests;

public class BrokenTraceCheckTests
{
    private const double Speed = -14;

    /// <summary>The car is 1.8 m wide. The first scan shows all of it, and the others one side or the other.</summary>
    [Theory]
    [InlineData(0, 0)]
    [InlineData(-2, -2)]
    public void A_sideways_speed_is_believed_once_the_parts_no_longer_fit_on_a_car_that_keeps_its_lane(
        double real,
        double believed
    )
    {
        (double Right, double Left)[] parts = [(-0.9, 0.9), (0.1, 0.9), (-0.9, 0), (-0.5, 0.3), (-0.9, -0.1)];
        var history = parts
            .Select(
                (part, scan) =>
                {
                    var centre = new Vec2(50, 0) + new Vec2(Speed, real) * (0.1 * scan);
                    return new Detection(
                        [new(centre + new Vec2(0, part.Right), 1, 1), new(centre + new Vec2(0, part.Left), 1, 1)],
                        returnCount: 5,
                        time: 0.1 * scan,
                        viewpoint: default
                    );
                }
            )
            .ToList();

        var velocity = BrokenTraceCheck.Correct(history[2..].ToArray(), new(Speed, -2), before: new(Speed, 0), history);

        Assert.Equal(believed, velocity.Y, 0.05);
    }
}
