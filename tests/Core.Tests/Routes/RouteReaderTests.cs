using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Routes.Cleaning;
using Tiller.Core.Routes.Reading;

namespace Tiller.Core.Tests.Routes;

public sealed class RouteReaderTests : IDisposable
{
    private static readonly Vec2[] Bend =
    [
        .. Shapes.Circle(20, 0.7, 28).Select(p => new Vec2(Math.Round(p.X + 1234.5, 3), Math.Round(p.Y - 7.25, 3))),
    ];

    private readonly TempFolder folder = new();
    private readonly List<string> warnings = [];

    public void Dispose() => folder.Dispose();

    /// <summary>In a row, 0 and 1 are x and y, 2 is an index, 3 a time and 4 a Unix time.</summary>
    [Theory]
    [InlineData("", "{0} {1}")]
    [InlineData("", "  {0}\t{1}   0.3 ")]
    [InlineData("", "{0:E8}, {1:E8},")]
    [InlineData("", "[{0}, {1}],")]
    [InlineData("", "{0} {1} # waypoint {2}")]
    [InlineData("", "{2},{0},{1}")]
    [InlineData("", "{2} {0} {1} 28.5")]
    [InlineData("", "{0} {1} {2}")]
    [InlineData("", "{4} {0} {1}")]
    [InlineData("", "{2} {4} {0} {1}")]
    [InlineData("", "wp{2};{0};{1}")]
    [InlineData("", "2024-05-01 12:00:{2:00},{0},{1}")]
    [InlineData("", "\"{0:N3}\",\"{1:N3}\"")]
    [InlineData("", "{0:N3}\t{1:N3}")]
    [InlineData("0,1\n", "{0},{1}")]
    [InlineData("41\n", "{0} {1}")]
    [InlineData("Run 3 of 2024\n\n", "{0} {1}")]
    [InlineData("Route in x and y\n", "{0} {1}")]
    [InlineData("y,x\n", "{1},{0}")]
    [InlineData("x y\n", "{2} {0} {1}")]
    [InlineData(",x,y\n", "{2},{0},{1}")]
    [InlineData("# t z X [m] Y [m]\n", "{3} 2 {0} {1}")]
    [InlineData("%time,field.pose.position.x,field.pose.position.y,field.pose.orientation.x\n", "{3},{0},{1},0")]
    [InlineData("경로 1\n번호,Y좌표,X좌표\n", "{2},{1},{0}")]
    [InlineData("sep=;\nNorthing;Easting\n;\n", "{1};{0}")]
    public void ReadsTheSamePointsHoweverTheyAreLaidOut(string heading, string row) =>
        Assert.Equal(Bend, Read(heading + Rows(row)).Points);

    [Theory]
    [InlineData("{0};{1}")]
    [InlineData("{0}\t{1}")]
    [InlineData("{0} {1} 0")]
    [InlineData("\"{0}\",\"{1}\"")]
    [InlineData("{0:N3};{1:N3}")]
    public void ReadsDecimalCommas(string row) =>
        Assert.Equal(Bend, Read(Rows(row, new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." })).Points);

    [Fact]
    public void BetweenTabsASpaceSeparatesThousands() =>
        Assert.Equal(Bend, Read(Rows("{0:N3}\t{1:N3}", new() { NumberGroupSeparator = " " })).Points);

    [Theory]
    [InlineData("{3} {0} {1}", "time,x,y")]
    [InlineData("28.5 {0} {1}", "z,x,y")]
    public void AnAmbiguousFileIsRefusedUntilItsColumnsAreNamed(string row, string columns)
    {
        Assert.Matches($"line 1: .* is ambiguous.*\"{columns}\"", Refusal(Rows(row)));
        Assert.Equal(Bend, Read(Rows(row), new() { Columns = columns }).Points);
    }

    [Fact]
    public void ColumnsThatOnlyLookLikeLabelsAreNeverSilentlyMisread()
    {
        static string Generated(Func<int, string> row) =>
            string.Join('\n', Enumerable.Range(0, 100).Select(row)) + "\n";
        Assert.Contains("an index", Refusal(Generated(i => $"{i} {5 * Math.Sin(i / 15.0):F3} {0.5 + i * 0.01:F2}")));
        Assert.Contains("a time", Refusal(Generated(i => $"{312.4 + i * 0.1:F1} {i * 0.33:F2} {40 + i * 0.001:F3}")));
        Assert.Contains("a time", Refusal(Generated(i => $"{i * 100} {7 + i * 0.24:F2} {-279 + i * 0.44:F2}")));
        Assert.Contains(
            "a height",
            Refusal(Generated(i => $"{28 - i * 0.001:F3} {7 + i * 0.24:F2} {-279 + i * 0.44:F2}"))
        );
        Assert.Equal(new(99, 49.005), Read(Generated(i => $"{i} {i * i / 200.0} 0")).Points[^1]);
        Assert.Equal(new(23.76, 43.56), Read(Generated(i => $"{i * 0.24:F2} {i * 0.44:F2} {i}")).Points[^1]);
        Assert.NotNull(Read(Generated(i => $"{37.24 + i * 1e-5:F6} {126.77 + i * 2e-6:F6} {30 + i * 0.01:F2}")).Frame);
    }

    [Theory]
    [InlineData("")]
    [InlineData("x,y\n")]
    public void DecimalCommasBetweenCommasAreRefused(string heading) =>
        Assert.Contains("semicolons", Refusal(heading + Rows("{0:F3},{1:F3}").Replace('.', ',')));

    [Theory]
    [InlineData("0 0 0\n1 0 0\n2 0 0\n", 2, 0)]
    [InlineData("0 0 0\n0 1 0\n0 2 0\n", 0, 2)]
    [InlineData("0.5 0.5 9\n1 1 9\n1.5 1.5 9\n", 1.5, 1.5)]
    [InlineData("0 0\n1 0 5\n2 1\n4 1 5", 4, 1)]
    [InlineData("0,0\n50,0\n50,30", 50, 30)]
    [InlineData("37.2 126.7\n37.5 126.8\n37.9 126.8\n", 37.9, 126.8)]
    [InlineData("x_mm,y_mm\n0,0\n2000,500\n", 2, 0.5)]
    [InlineData("0 0\n\u22125\u00A0７\n", -5, 7)]
    public void PlainRoutesAreNotMistakenForSomethingElse(string text, double lastX, double lastY) =>
        Assert.Equal(new(lastX, lastY), Read(text).Points[^1]);

    [Theory]
    [InlineData("Total,123.5,77")]
    [InlineData("41,12")]
    [InlineData("41,1254.2,1")]
    public void ATotalOrACutOffLastLineIsLeftOutWithAWarning(string last)
    {
        Assert.Equal(Bend, Read(Rows("{2},{0:F3},{1:F3}") + last).Points);
        Assert.Contains("line 42", Assert.Single(warnings));
    }

    [Fact]
    public void RowsWithoutAPositionAndRepeatedHeadersAreSkipped()
    {
        Assert.Equal([2, 6], Read("x,y\n0,0\nnan,nan\n\nx,y\n5,1\n").Lines);
        Assert.Contains("line 3", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("0 0\n5 1O\n9 2\n12 3\n", "line 2")]
    [InlineData("x,y,z\n0,0,1\n5,,1\n9,2,1\n", "line 3")]
    [InlineData("index,x\n1,5.5\n2,6.5\n", "half a position")]
    [InlineData("", "is empty")]
    [InlineData("x,y\n", "holds no points")]
    [InlineData("$GPGGA,1,3714.6,N,12646.4,E\n", "NMEA")]
    [InlineData("lat,lon\n126.7,37.2\n126.7001,37.2\n", "swapped")]
    [InlineData("48.1,11.5\n48.1001,11.5\n", "either number may be the latitude")]
    [InlineData("x,y,left,right\n0,0,2,2\n9,0,-1,2\n", "line 3")]
    public void ABadFileIsRefusedWithItsCause(string text, string cause) => Assert.Contains(cause, Refusal(text));

    [Fact]
    public void AMisspeltColumnGetsAHint() =>
        Assert.Contains("Did you mean \"index\"", Refusal("0 0 0\n", new() { Columns = "indx,x,y" }));

    [Theory]
    [InlineData("35,125.9999\n35,126.0001\n")]
    [InlineData("125.9999 35 12\n126.0001 35 12\n")]
    [InlineData("X,Y\n125.9999,35\n126.0001,35\n")]
    [InlineData("경도,위도\n0,0\n125.9999,35\n126.0001,35\n")]
    [InlineData("35°N;125,9999°E\n35°N;126,0001°E\n")]
    public void DegreesStayInTheZoneOfTheFirstPoint(string text)
    {
        var route = Read(text);
        Assert.Equal(32651, route.Frame.Epsg);
        Assert.Equal(18.27, route.Points[0].DistanceTo(route.Points[1]), 0.02);
    }

    [Fact]
    public void DegreesGoIntoTheGivenFrameIfTheyLieInIt()
    {
        var options = new RouteFileOptions { Frame = new MapFrame(32652, new(500_000, 0)) };
        Assert.Equal(0, Read("lat lon\n37 129\n37.001 129\n", options).Points[0].X, 6);
        Assert.Contains("far outside", Refusal("lat lon\n48 11\n48.001 11\n", options));
    }

    [Theory]
    [InlineData("# x_m,y_m,w_tr_right_m,w_tr_left_m\n0,0,3,4\n9,1,3.1,4.1\n")]
    [InlineData("left;right;x;y\n4;3;0;0\n4,1;3,1;9;1\n")]
    [InlineData("0,0,3,4\n9,0,3.1,4.1\n")]
    public void ATrackFileGivesItsWidths(string text)
    {
        var route = Read(text);
        Assert.Equal([4, 4.1], route.Left);
        Assert.Equal([3, 3.1], route.Right);
    }

    [Fact]
    public void HeightAndSpeedAreNotWidths() => Assert.Null(Read(Rows("{0} {1} 2.5 4")).Left);

    [Fact]
    public void BoundariesGiveWidthsWhicheverWayTheyRun()
    {
        const string Centre = "0 0\n10 0\n20 0\n30 0\n";
        var (left, right) = (
            folder.Write("left.txt", "2 4\n20 4\n25 2\n30 4\n"),
            folder.Write("right.txt", "x,y\n40,-3\n-5,-3\n")
        );
        var route = Read(Centre, new() { LeftBoundary = left, RightBoundary = right });
        Assert.Equal(4, route.Left[0], 6);
        Assert.InRange(route.Left[3], 1.8, 2);
        Assert.All(route.Right, width => Assert.Equal(3, width, 6));
        Assert.Contains("swapped", Refusal(Centre, new() { LeftBoundary = right }));
        Assert.Contains(
            "crosses",
            Refusal(Centre, new() { LeftBoundary = folder.Write("across.txt", "0 5\n30 -1\n") })
        );
    }

    [Fact]
    public void LargeCoordinatesKeepTheirMillimetres()
    {
        var route = RouteCleaner.Clean(Read("302000.001 4150000.2\n302020.001 4150000.3\n"), Shapes.Car, warnings.Add);
        Assert.Equal(4150000.2, route.Points[0].Position.Y, 4);
        Assert.Equal(4150000.3, route.Points[^1].Position.Y, 4);
    }

    private static string Rows(string row, System.Globalization.NumberFormatInfo format = null) =>
        string.Concat(
            Bend.Select((p, i) => string.Format(format, row, p.X, p.Y, i, i / 10.0, 1.7e9 + i / 10.0) + "\n")
        );

    private RawRoute Read(string text, RouteFileOptions options = null) =>
        RouteReader.Read(folder.Write("route.txt", text), options ?? new(), warnings.Add);

    private string Refusal(string text, RouteFileOptions options = null) =>
        Assert.Throws<BadInputException>(() => Read(text, options)).Message;
}
