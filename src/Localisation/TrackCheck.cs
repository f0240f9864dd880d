using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Localisation;

/// <summary>
/// Holds the wheels' speed, with its sign, against the track of the fixes. It takes both raw, since a filter that has
/// believed a wrong one of them rejects the other.
/// </summary>
internal struct TrackCheck()
{
    /// <summary>The shortest span over which speeds are compared, in seconds.</summary>
    private const double LeastSpan = 0.29;

    /// <summary>Seconds of span for each metre of a fix's error, which keeps the track's noise below 0.5 m/s.</summary>
    private const double SpanPerMetre = 3;

    /// <summary>A span that lasts longer than this many seconds confirms nothing in time to be of use.</summary>
    private const double LongestQuickSpan = 0.6;

    /// <summary>A span that overruns by this many seconds had a gap in its fixes.</summary>
    private const double MaxOverrun = 1.5;

    /// <summary>The speeds may differ by this many m/s, plus a share for wheel slip and late fixes.</summary>
    private const double Slack = 0.3,
        SlackShare = 0.25;

    /// <summary>No car changes its speed faster, in m/s². Jumps of the fixes do.</summary>
    private const double MaxAcceleration = 12;

    /// <summary>Spans in a row that must disagree alike. A jump of the fixes spoils one.</summary>
    private const double Strikes = 3;

    private Vec2 start = new(double.NaN, double.NaN);
    private double wheelSpeed,
        rolled,
        elapsed,
        lastMismatch,
        strikes;
    private double lastSpan = Estimate.Never;

    public readonly WheelCheck Verdict =>
        strikes >= Strikes && elapsed < lastSpan + MaxOverrun ? WheelCheck.Contradicted
        : Math.Max(lastSpan, elapsed) <= LongestQuickSpan ? WheelCheck.Confirmed
        : WheelCheck.Unchecked;

    /// <param name="dt">Seconds.</param>
    /// <param name="hasWheels">The vehicle still reports its speed.</param>
    public void Pass(double dt, bool hasWheels)
    {
        elapsed += dt;
        rolled += hasWheels ? wheelSpeed * dt : double.NaN;
    }

    public void Add(WheelSample wheels) => wheelSpeed = wheels.Speed;

    /// <param name="fix">On the map.</param>
    /// <param name="sigma">Its error, in metres.</param>
    /// <param name="yaw">The car's, which tells forwards from backwards.</param>
    public void Add(Vec2 fix, double sigma, double yaw)
    {
        var span = Math.Max(LeastSpan, SpanPerMetre * sigma);
        if (start.IsFinite && elapsed < span)
        {
            return;
        }

        var chord = fix - start;
        var comparable = chord.IsFinite && double.IsFinite(rolled) && elapsed < span + MaxOverrun;
        if (comparable)
        {
            Compare(Math.CopySign(chord.Length, chord.Dot(Vec2.Toward(yaw))) / elapsed, rolled / elapsed, sigma);
        }

        strikes = comparable ? strikes : 0;
        lastSpan = comparable ? elapsed : Estimate.Never;
        start = fix;
        rolled = 0;
        elapsed = 0;
    }

    private void Compare(double byTrack, double byWheels, double sigma)
    {
        var twoSigmas = 2 * Math.Sqrt(2) * sigma / elapsed;
        var mismatch = byTrack - byWheels;
        var tolerance = Slack + SlackShare * Math.Max(Math.Abs(byTrack), Math.Abs(byWheels)) + twoSigmas;
        var asBefore = mismatch * lastMismatch > 0 && Math.Abs(mismatch - lastMismatch) < MaxAcceleration * elapsed;
        strikes =
            Math.Abs(mismatch) <= tolerance ? 0
            : asBefore ? strikes + 1
            : 1;
        lastMismatch = mismatch;
    }
}
