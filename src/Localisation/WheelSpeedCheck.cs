using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Localisation;

/// <summary>
/// Compares the wheels' speed, with its sign, with the track of the fixes. It takes both raw, since a filter that has
/// accepted a wrong one of them rejects the other.
/// </summary>
internal struct WheelSpeedCheck()
{
    /// <summary>The shortest span over which speeds are compared, in seconds.</summary>
    private const double MinSpan = 0.29;

    /// <summary>Seconds of span for each metre of a fix's error, which keeps the track's noise below 0.5 m/s.</summary>
    private const double SpanPerMetre = 3;

    /// <summary>A span that lasts longer than this many seconds confirms nothing in time to be of use.</summary>
    private const double MaxConfirmingSpan = 0.6;

    /// <summary>A span that overruns by this many seconds had a gap in its fixes.</summary>
    private const double MaxOverrun = 1.5;

    // The speeds may differ by this many m/s, plus this share for wheel slip and late fixes, plus this many sigmas of
    // the track's noise.
    private const double Tolerance = 0.3;
    private const double ToleranceShare = 0.25;
    private const double ToleranceSigmas = 2;

    /// <summary>No car changes its speed faster, in m/s². Jumps of the fixes do.</summary>
    private const double MaxAcceleration = 12;

    /// <summary>Spans in a row that must disagree alike. A jump of the fixes affects only one.</summary>
    private const double MismatchesToFail = 3;

    private Vec2 spanStart = new(double.NaN, double.NaN);
    private double wheelSpeed;

    /// <summary>Metres in this span by the wheels; NaN if they were missing for a part of it.</summary>
    private double wheelDistance;
    private double elapsed;
    private double lastMismatch;
    private double mismatchesInARow;
    private double lastSpan = Estimate.Never;

    public readonly WheelCheck Result
    {
        get
        {
            var isCurrent = elapsed < lastSpan + MaxOverrun;
            if (mismatchesInARow >= MismatchesToFail && isCurrent)
            {
                return WheelCheck.Contradicted;
            }

            return Math.Max(lastSpan, elapsed) <= MaxConfirmingSpan ? WheelCheck.Confirmed : WheelCheck.Unchecked;
        }
    }

    /// <param name="dt">Seconds.</param>
    /// <param name="hasWheels">The vehicle still reports its speed.</param>
    public void Advance(double dt, bool hasWheels)
    {
        elapsed += dt;
        wheelDistance += hasWheels ? wheelSpeed * dt : double.NaN;
    }

    public void Add(WheelSample wheels) => wheelSpeed = wheels.Speed;

    /// <param name="fix">On the map.</param>
    /// <param name="sigma">Its error, in metres.</param>
    /// <param name="yaw">The car's, which tells forwards from backwards.</param>
    public void Add(Vec2 fix, double sigma, double yaw)
    {
        var span = Math.Max(MinSpan, SpanPerMetre * sigma);
        if (spanStart.IsFinite && elapsed < span)
        {
            return;
        }

        var chord = fix - spanStart;
        var isComparable = chord.IsFinite && double.IsFinite(wheelDistance) && elapsed < span + MaxOverrun;
        if (isComparable)
        {
            var trackDistance = Math.CopySign(chord.Length, chord.Dot(Vec2.Toward(yaw)));
            CompareSpeeds(trackDistance / elapsed, wheelDistance / elapsed, sigma);
            lastSpan = elapsed;
        }
        else
        {
            mismatchesInARow = 0;
            lastSpan = Estimate.Never;
        }

        spanStart = fix;
        wheelDistance = 0;
        elapsed = 0;
    }

    private void CompareSpeeds(double byTrack, double byWheels, double sigma)
    {
        // The difference of two fixes has √2 times the error of one.
        var trackNoise = ToleranceSigmas * Math.Sqrt(2) * sigma / elapsed;
        var tolerance = Tolerance + ToleranceShare * Math.Max(Math.Abs(byTrack), Math.Abs(byWheels)) + trackNoise;
        var mismatch = byTrack - byWheels;
        if (Math.Abs(mismatch) <= tolerance)
        {
            mismatchesInARow = 0;
        }
        else
        {
            var hasSameSign = mismatch * lastMismatch > 0;
            var isLikeLast = hasSameSign && Math.Abs(mismatch - lastMismatch) < MaxAcceleration * elapsed;
            mismatchesInARow = isLikeLast ? mismatchesInARow + 1 : 1;
        }

        lastMismatch = mismatch;
    }
}
