using System.Text;
using Tiller.Core.Messages;
using Tiller.Protocols;
using Tiller.Sensors.Gps;

namespace Tiller.Sensors.Tests.Gps;

public class GpsStageTests
{
    private const string Place = "3712.0000000,N,12648.0000000,E";

    private readonly GpsStage stage = new();

    [SharedTheory]
    [InlineData("bt451")]
    [InlineData("bu353-glonass")]
    [InlineData("car_midnight")]
    [InlineData("car_zone_11_to_10")]
    [InlineData("haicom-305N")]
    [InlineData("novatel_20hz")]
    [InlineData("rtk_fixed")]
    [InlineData("ublox-8")]
    [InlineData("ublox-lea-5q")]
    [InlineData("ublox-zed-f9p-nmea")]
    public void Real_logs_read_as_the_reference_does_with_one_fix_an_epoch(string name)
    {
        var expected = Csv.Read($"data/sensors/nmea/{name}.expected.csv");
        var log = File.ReadAllBytes(SharedData.At($"data/sensors/nmea/{name}.log"));
        var framer = new NmeaFramer();
        var sentences = log.Select(value => NmeaSentence.Parse(framer.Push(value)))
            .Where(sentence => sentence is { Kind: not NmeaKind.Gst })
            .ToList();

        Assert.Equal(
            expected.Select(row => row["valid"] == 1),
            sentences.Select(sentence => sentence.Position is not null)
        );
        Assert.All(expected.Zip(sentences).Where(pair => pair.First["valid"] == 1), pair =>
        {
            Assert.Equal(pair.First["lat"], pair.Second.Position.Value.LatitudeDegrees, 1e-9);
            Assert.Equal(pair.First["lon"], pair.Second.Position.Value.LongitudeDegrees, 1e-9);
        });
        var fixes = log.Chunk(7)
            .Select((bytes, index) => stage.Process(new(new(index * 0.007, bytes))))
            .Count(fix => fix is not null);
        Assert.Equal(expected.Where(row => row["valid"] == 1).DistinctBy(row => row.Text("time")).Count(), fixes);
    }

    [Fact]
    public void A_fragment_is_dropped_and_a_time_without_decimals_and_a_full_last_field_are_read()
    {
        var fix = Feed(
            "648.0,E,1,09*4F\r\n$GPGGA,12" + Nmea.Sentence("GNRMC,120000,A,3330.0000,S,07015.0000,W,0.0,0.0,010125,,,A")
        );

        Assert.Equal((-33.5, -70.25), (fix.LatitudeDegrees, fix.LongitudeDegrees));
        Assert.Equal(1, stage.Dropped);
    }

    [Theory]
    [InlineData("GPGGA,120000,,,,,0,00,,,M,,M,,")]
    [InlineData("GPGGA,120000,,N,12648.0,E,1,09,1.0,,M,,M,,")]
    [InlineData("GPGGA,120000,0000.0000,N,00000.0000,E,1,09,1.0,0,M,,M,,")]
    [InlineData("GPGGA,120000,3712.0,,12648.0,E,1,09,1.0,0,M,,M,,")]
    [InlineData("GPGGA,120000,3772.0,N,12648.0,E,1,09,1.0,0,M,,M,,")]
    [InlineData("GPGGA,120000,9712.0,N,12648.0,E,1,09,1.0,0,M,,M,,")]
    [InlineData("GPGGA,120000,NaN,N,12648.0,E,1,09,1.0,0,M,,M,,")]
    [InlineData($"GPGGA,120000,{Place},6,09,1.0,0,M,,M,,")]
    [InlineData($"GPRMC,120000,V,{Place},,,010125,,")]
    [InlineData($"PGRMC,120000,A,{Place},,,010125,,")]
    public void A_blank_impossible_or_invalid_position_is_no_fix(string body) => Assert.Null(Feed(Nmea.Sentence(body)));

    [Fact]
    public void A_wrong_checksum_is_no_fix() =>
        Assert.Null(Feed(Gga().Replace("3712", "3713", StringComparison.Ordinal)));

    [Fact]
    public void A_stuck_time_field_still_gives_one_fix_an_epoch()
    {
        for (var epoch = 1; epoch <= 5; epoch++)
        {
            Assert.Equal(epoch, Feed(Rmc(), epoch).Sequence);
            Assert.Null(Feed(Gga(), epoch));
        }
    }

    [Fact]
    public void An_epoch_that_is_sent_again_at_once_is_one_fix()
    {
        Assert.NotNull(Feed(Rmc() + Gga(), 1));
        Assert.Null(Feed(Rmc() + Gga(), 1.002));
        Assert.Null(Feed(Gga(), 1.004));

        Assert.Equal(2, stage.Repeats);
    }

    [Fact]
    public void A_standing_cars_position_at_a_new_time_is_a_new_fix_however_soon_it_comes()
    {
        var fixes = Enumerable
            .Range(0, 5)
            .Select(i => Feed(Nmea.Sentence($"GPGGA,120000.{i}5,{Place},1,9,1.0,30.0,M,,M,,"), i * 0.002).Sequence);

        Assert.Equal([1, 2, 3, 4, 5], fixes);
    }

    [Fact]
    public void The_sentence_with_more_digits_is_waited_for()
    {
        var coarse = Gga(place: "3712.0001,N,12648.0001,E");
        Feed(coarse + Rmc());

        Assert.Null(Feed(coarse, 1));
        Assert.Equal(37.2, Feed(Rmc(), 1).LatitudeDegrees, 1e-10);
    }

    [Fact]
    public void Sigma_comes_from_a_fresh_GST_or_else_from_the_quality()
    {
        Assert.Equal(0.07, Feed(Nmea.Sentence("GPGST,120000,0.1,,,,0.05,0.07,0.1") + Gga() + Rmc()).Sigma.Value, 1e-4);
        Assert.Equal(0.02, Feed(Gga(), 5).Sigma.Value, 1e-4);
        Assert.Equal(1.0, Feed(Gga(quality: 1), 6).Sigma.Value, 1e-4);
    }

    [Fact]
    public void Coarse_coordinates_add_to_sigma() =>
        Assert.Equal(0.057, Feed(Gga(place: "3712.0001,N,12648.0001,E")).Sigma.Value, 1e-3);

    [Fact]
    public void No_noise_or_mangled_field_stops_the_reader()
    {
        var random = new Random(1);
        for (var i = 0; i < 2000; i++)
        {
            var noise = new byte[random.Next(400)];
            random.NextBytes(noise);
            var body = (i % 2 == 0 ? Gga() : Rmc())[1..^5].ToCharArray();
            body[random.Next(body.Length)] = ",.-9eN "[random.Next(7)];
            stage.Process(new(new(i, noise)));
            var fix = Feed(Nmea.Sentence(new(body, 0, random.Next(body.Length))), i);

            Assert.True(fix is null or { LatitudeDegrees: >= -90 and <= 90, Sigma: > 0 });
            Assert.NotNull(Feed(Gga() + Gga(), i + 0.5));
        }
    }

    [Theory]
    [InlineData("120000.00", "120000.10", 5.7, 5.1)]
    [InlineData("235959.90", "000000.00", 5.7, 5.1)]
    [InlineData("120000.00", "120000.00", 5.7, 5.7)]
    [InlineData("120000.00", "115958.00", 5.1, 5.1)]
    [InlineData("120000.00", "120009.00", 14, 14)]
    public void A_fix_that_queued_on_its_way_keeps_its_age(string first, string second, double arrival, double captured)
    {
        var dating = new GpsStage(new());
        GpsFix Arrives(string time, double at) =>
            dating.Process(
                new(new(at, Encoding.ASCII.GetBytes(Nmea.Sentence($"GPGGA,{time},{Place},4,12,0.8,30.0,M,,M,,"))))
            );

        Arrives(first, 5);

        Assert.Equal(captured, Arrives(second, arrival).CaptureTime, 0.002);
    }

    [Fact]
    public void A_receivers_time_that_stood_still_does_not_make_later_fixes_old()
    {
        var clock = new ReceiverClock();
        clock.TimeOf(100, arrival: 0);
        clock.TimeOf(100, arrival: 5);

        Assert.Equal(5.1, clock.TimeOf(100.1, arrival: 5.1));
    }

    private static string Gga(int quality = 4, string place = Place) =>
        Nmea.Sentence($"GPGGA,120000.00,{place},{quality},12,0.8,30.0,M,,M,,");

    private static string Rmc() => Nmea.Sentence($"GPRMC,120000.00,A,{Place},0.0,0.0,010125,,");

    private GpsFix Feed(string text, double time = 0) => stage.Process(new(new(time, Encoding.ASCII.GetBytes(text))));
}
