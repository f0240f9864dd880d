using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;

namespace Tiller.Core.Tests.Geodesy;

public class MapFrameTests
{
    [SharedFact]
    public void RecordedFixesLandOnTheirReferenceCoordinates()
    {
        var fixes = Directory
            .GetFiles(SharedData.At("data/sensors/nmea"), "*.expected.csv")
            .SelectMany(file => File.ReadLines(file).Skip(1))
            .Select(line => line.Split(','))
            .Where(cells => cells[8].Length > 0)
            .ToArray();
        Assert.True(fixes.Length > 100);
        Assert.All(fixes, cells =>
        {
            double Number(int column) => double.Parse(cells[column], null);
            var frame = new MapFrame((cells[7][^1] == 'N' ? 32600 : 32700) + int.Parse(cells[7][..^1], null), default);
            Assert.InRange(frame.ToMap(Number(5), Number(6)).DistanceTo(new(Number(8), Number(9))), 0, 0.001);
        });
    }

    [Theory]
    [InlineData(32652, 37, 129)]
    [InlineData(32756, -34, 153)]
    [InlineData(32660, 60, 177)]
    [InlineData(5179, 36, 127.5)]
    [InlineData(5186, 37, 127)]
    public void ToGeodeticUndoesToMapBeyondTheZone(int epsg, double latitude, double longitude)
    {
        var (random, frame) = (new Random(5), new MapFrame(epsg, new(300_000.123, 4_000_000.456)));
        for (var i = 0; i < 200; i++)
        {
            var map = frame.ToMap(latitude + random.NextDouble() * 8 - 4, longitude + random.NextDouble() * 10 - 5);
            var back = frame.ToGeodetic(map);
            Assert.InRange(frame.ToMap(back.LatitudeDegrees, back.LongitudeDegrees).DistanceTo(map), 0, 1e-4);
        }
    }

    [Fact]
    public void AKoreanGridHasItsFalseOrigin() =>
        Assert.InRange(new MapFrame(5179, default).ToMap(38, 127.5).DistanceTo(new Vec2(1e6, 2e6)), 0, 1e-6);

    [Fact]
    public void ConvergenceMatchesTheSphericalFormula()
    {
        var frame = new MapFrame(32652, default);
        var expected = Math.Atan(
            Math.Tan(double.DegreesToRadians(126.8 - 129)) * Math.Sin(double.DegreesToRadians(37.2))
        );
        Assert.Equal(expected, frame.ConvergenceAt(frame.ToMap(37.2, 126.8)), 1e-5);
    }
}
