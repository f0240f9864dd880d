using Tiller.Core.Routes;
using Tiller.Core.Routes.Cleaning;
using Tiller.Core.Routes.Reading;

namespace Tiller.Core.Tests.Routes;

public class RealRouteTests
{
    [SharedTheory]
    [InlineData("routes/kcity.txt", "ioniq5", 2115, false, 0.02)]
    [InlineData("routes/25molit_main_mission.txt", "ioniq5", 2000, false, 0.1)]
    [InlineData("routes/iscc2020_global_path.txt", "erp42", 1204, false, 0.03)]
    [InlineData("routes/final_global_path_morai.txt", "erp42", 1061, false, 0.1)]
    // The ends of the next lie a lane apart, and the car stood at both.
    [InlineData("routes/kcity_latlon.csv", "erp42", 195, true, 0.55)]
    [InlineData("routes/wecar_path1.txt", "automata", 142, false, 0.02)]
    [InlineData("racetracks/Shanghai.csv", "ioniq5", 5446, true, 0.05)]
    [InlineData("racetracks/Suzuka.csv", "ioniq5", 5803, true, 0.05)]
    public void ARealRouteStaysCloseToItsPoints(string file, string vehicle, double length, bool closed, double rms)
    {
        var shape = Shapes.For(Cars.Named(vehicle));
        var (raw, route) = Load(file, shape);
        Assert.Equal(length, route.Length, 1.5);
        Assert.Equal(closed, route.Closed);
        Assert.True(route.MinRadius() >= shape.MinRadius);
        Assert.All(route.Points, point =>
            Assert.True(point.Curvature * point.Left < 1 && -point.Curvature * point.Right < 1)
        );

        var place = new FrenetPoint();
        Assert.InRange(
            Math.Sqrt(
                raw.Points.Average(point => Math.Pow((place = route.Project(point, place.Station, 8)).Offset, 2))
            ),
            0,
            rms
        );
    }

    [SharedTheory]
    [InlineData("path_name.txt", "line 2: the route jumps 130.1 m")]
    [InlineData("gps_track_path.txt", "line 157: the route jumps 40.")]
    public void ASpoiledRecordingIsRefusedAtItsJump(string file, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => Load($"routes/{file}", Shapes.Car)).Message);

    private static (RawRoute Raw, Route Route) Load(string file, RouteShape shape)
    {
        var raw = RouteReader.Read(SharedData.At($"data/{file}"), new(), Assert.Fail);
        return (raw, RouteCleaner.Clean(raw, shape, _ => { }));
    }
}
