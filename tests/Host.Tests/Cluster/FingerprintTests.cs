using Tiller.Cluster;
using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Host.Settings;

namespace Tiller.Host.Tests.Cluster;

public class FingerprintTests
{
    private static readonly TillerSettings Settings = SettingsLoader.Load();

    private static readonly Course Usual = new()
    {
        SpeedLimit = 8,
        Route = Roads.Straight(100),
        Detours = [Roads.Straight(20)],
        Areas = [Triangle(10)],
        KeepOut = [Triangle(20)],
        Stops = [new(LineAt(30), 3)],
        Signals = [LineAt(40)],
    };

    [Fact]
    public void Every_part_of_the_course_and_the_planning_settings_count()
    {
        string[] fingerprints =
        [
            Of(Usual),
            Of(Usual with { Route = Roads.Arcs([(60, 0), (40, 0.001)]) }),
            Of(Usual with { Detours = [Roads.Straight(20, left: 3)] }),
            Of(Usual with { Areas = [Triangle(11)] }),
            Of(Usual with { KeepOut = [Triangle(21)] }),
            Of(Usual with { Stops = [new(LineAt(30.1), 3)] }),
            Of(Usual with { Stops = [new(LineAt(30), 4)] }),
            Of(Usual with { Signals = [LineAt(41)] }),
            Of(Usual with { MappedObstacles = [Usual.Route.Box(50, 0, 1, 1)] }),
            Of(Usual, SettingsLoader.Load("tiller.planning.min-clearance=0.05")),
        ];

        Assert.Distinct(fingerprints);
    }

    [Fact]
    public void Last_digits_and_the_choice_of_planner_do_not_count()
    {
        Assert.Equal(Of(Usual), Of(Usual with { Signals = [LineAt(40 + 1e-9)], Areas = [Triangle(10 - 1e-9)] }));
        Assert.Equal(Of(Usual), Of(Usual, SettingsLoader.Load("tiller.planning.planner=gap")));
    }

    private static string Of(Course course, TillerSettings settings = null) =>
        Fingerprint.Of(new(settings ?? Settings, Cars.Ioniq5, course, Settings.Frame));

    private static Segment LineAt(double x) => new(new(x, -2), new(x, 2));

    private static Vec2[] Triangle(double x) => [new(x, 3), new(x + 1, 3), new(x, 4)];
}
