using System.Text;
using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Protocols;
using Tiller.Simulation.Model;
using static System.FormattableString;

namespace Tiller.Simulation.Sensing;

/// <summary>A receiver with its antenna over the rear axle. Each fix is a GST, a GGA and an RMC sentence.</summary>
/// <param name="noise">The standard deviation of the white noise that it adds.</param>
/// <param name="sigma">The standard deviation that it reports.</param>
internal sealed class GpsReceiver(MapFrame frame, double noise, double sigma, RandomStream random)
{
    private const double KnotsPerMetrePerSecond = 3600 / 1852.0;

    /// <summary>The most noise, in metres, that is reported as an RTK fixed solution.</summary>
    private const double RtkFixedSigma = 0.1;

    /// <summary>The same for RTK float. A noisier receiver reports a stand-alone fix.</summary>
    private const double RtkFloatSigma = 0.5;

    /// <summary>GGA's quality and RMC's mode.</summary>
    private readonly (int Quality, char Mode) grade = sigma switch
    {
        <= RtkFixedSigma => (4, 'R'),
        <= RtkFloatSigma => (5, 'F'),
        _ => (1, 'A'),
    };

    /// <param name="time">Simulated seconds.</param>
    /// <param name="state">The truth.</param>
    /// <param name="trueYaw">The heading from true east.</param>
    /// <param name="jump">The error beyond the white noise.</param>
    /// <param name="zero">Report latitude and longitude 0, as valid.</param>
    public byte[] Report(double time, VehicleState state, double trueYaw, Vec2 jump, bool zero)
    {
        var measured = state.Pose.Position + jump + new Vec2(random.Normal(), random.Normal()) * noise;
        var (latitude, longitude) = zero ? (0, 0) : frame.ToGeodetic(measured);
        var place = Nmea.Position(latitude, longitude);
        var utc = SimulatedClock.StartUtc.AddMilliseconds(Math.Round(time * 1000));
        var clock = Invariant($"{utc:HHmmss.ff}");
        var knots = Math.Abs(state.Speed) * KnotsPerMetrePerSecond;

        // NMEA's course runs clockwise from north. A whole turn is added to the 90° to keep it positive.
        var course = Math.Round(450 - double.RadiansToDegrees(trueYaw) + (state.Speed < 0 ? 180 : 0), 2) % 360;
        var gst = Invariant($"GPGST,{clock},{sigma:F4},{sigma:F4},{sigma:F4},0.0,{sigma:F4},{sigma:F4},{2 * sigma:F4}");
        var gga = Invariant($"GPGGA,{clock},{place},{grade.Quality},14,0.8,12.0,M,23.0,M,,");
        var rmc = Invariant($"GPRMC,{clock},A,{place},{knots:F3},{course:F2},{utc:ddMMyy},,,{grade.Mode}");
        return Encoding.ASCII.GetBytes(Nmea.Sentence(gst) + Nmea.Sentence(gga) + Nmea.Sentence(rmc));
    }
}
