using System.Text;
using Tiller.Core.Messages;
using Tiller.Host.Linking;
using Tiller.Host.Settings;
using Tiller.Protocols;

namespace Tiller.Host.Tests.Links;

/// <summary>What tiller check measures.</summary>
public class SensorSurveyTests
{
    private readonly SensorSurvey survey;

    public SensorSurveyTests()
    {
        var settings = LinkSession.WithLinkDefaults(SettingsLoader.Load());
        survey = new(new(settings, settings.Vehicle, new() { SpeedLimit = 5 }, settings.Frame));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.5, true)]
    public void The_noise_of_a_standing_cars_fixes_is_measured_without_their_repeats(double sigma, bool isAdvised)
    {
        SendFixes(300, sigma);

        var finding = survey.GpsNoise();

        Assert.Equal(sigma, finding.Sigma, 0.04);
        Assert.Equal((300, 300, 0.08), (finding.Fixes, finding.Repeats, finding.AssumedSigma));
        Assert.Equal(isAdvised, GpsNoiseCheck.Describe(finding).Contains("gps-sigma = 0.", StringComparison.Ordinal));
    }

    [Fact]
    public void A_car_that_moves_is_not_measured()
    {
        SendFixes(20, sigma: 0.5);
        survey.Add(new WheelSample(2, 0, Speed: 1, 0, Gear.Drive));

        Assert.Null(survey.GpsNoise());
        Assert.Contains("not measured", GpsNoiseCheck.Describe(null));
    }

    [Theory]
    [InlineData(1.7, false)]
    [InlineData(2.07, true)]
    public void A_mount_that_was_typed_into_morai_from_the_road_is_found_too_high(double height, bool isAdvised)
    {
        // The road slopes by 4 %, and a wall hides a quarter of it.
        using var scan = new Sweep();
        for (var degrees = 0; degrees < 360; degrees++)
        {
            var (sin, cos) = MathF.SinCos(float.DegreesToRadians(degrees));
            var (range, depth) = degrees is > 45 and < 135 ? (3, 0.5f) : (7, (float)height + 0.28f * cos);
            scan.Add(range * cos, range * sin, -depth);
        }

        var measured = LidarHeightCheck.Measure(scan).Value;

        Assert.Equal(height, measured, 0.05);
        Assert.Equal(isAdvised, LidarHeightCheck.Advise(measured, 1.7, "ioniq5", isMorai: true) is not null);
    }

    /// <summary>Each is sent twice, as by a busy MORAI.</summary>
    private void SendFixes(int count, double sigma)
    {
        var random = new Random(1);
        double Noise() => sigma * Math.Sqrt(12) * (random.NextDouble() - 0.5);
        for (var i = 0; i < count; i++)
        {
            var place = $"{3710 + Noise() / 1850:0.0000},N,{12640 + Noise() / 1480:0.0000},E";
            var gga = Nmea.Sentence($"GPGGA,{120000 + i * 0.1:0.0},{place},1,9,1.0,28.5,M,0.0,M,,");
            survey.Add(new GpsBytes(new(i * 0.1, Encoding.ASCII.GetBytes(gga))));
            survey.Add(new GpsBytes(new(i * 0.1 + 0.001, Encoding.ASCII.GetBytes(gga))));
        }
    }
}
