using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Protocols;

namespace Tiller.Sensors.Gps;

/// <summary>
/// Turns NMEA text into one fix for each of the receiver's epochs. If one input holds several, the newest is returned.
/// </summary>
/// <param name="clock">Gives the fixes their times. Without it, a fix's time is that of its arrival.</param>
internal sealed class GpsStage(ReceiverClock? clock = null) : IStage<GpsBytes, GpsFix>
{
    /// <summary>In seconds. How long a GST stays valid: many receivers send it once a second, after the fix.</summary>
    private const double GstLifetime = 2.5;

    /// <summary>In seconds. Sentences that arrive within this time were sent together.</summary>
    private const double SameBurstTime = 0.015;

    /// <summary>
    /// In seconds. A repeat follows its original at once. One that comes later is from a standing receiver whose time
    /// is stuck or counts whole seconds, and is a measurement.
    /// </summary>
    private const double MaxRepeatDelay = 0.08;

    // The assumed error along each axis, in metres, for each quality of fix. It is used when there is no GST.
    private const double RtkFixedSigma = 0.02;
    private const double RtkFloatSigma = 0.3;
    private const double DifferentialSigma = 0.6;
    private const double StandAloneSigma = 1.0;

    private readonly NmeaFramer framer = new();
    private NmeaSentence? lastGga;
    private (double Sigma, double Time)? lastGst;
    private Epoch? epoch;
    private (double? TimeOfDay, NmeaPosition Position, double Arrival) lastFix;
    private double sentenceArrival;
    private long sequence;

    /// <summary>Sentences that were cut short or failed their checksum.</summary>
    public long Dropped => framer.Dropped;

    /// <summary>Fixes that were sent again, as a simulator does after a slow frame. They are dropped.</summary>
    public long Repeats { get; private set; }

    public GpsFix? Process(GpsBytes input)
    {
        GpsFix? newest = null;
        foreach (var value in input.Text.Bytes)
        {
            if (value == '$')
            {
                // On a serial line the first byte is the nearest in time to the measurement.
                sentenceArrival = input.Text.ArrivalTime;
            }

            if (NmeaSentence.Parse(framer.Push(value)) is { } sentence)
            {
                newest = Read(sentence) ?? newest;
            }
        }

        if (newest is null)
        {
            return null;
        }

        sequence++;
        return newest with { Sequence = sequence };
    }

    public void Resume(GpsFix last) => sequence = last.Sequence;

    private GpsFix? Read(NmeaSentence sentence)
    {
        if (sentence.Kind == NmeaKind.Gst)
        {
            lastGst = sentence.Sigma is { } reported ? (reported, sentenceArrival) : null;
        }
        else if (sentence.Kind == NmeaKind.Gga)
        {
            lastGga = sentence;
        }

        if (sentence.Position is not { } position)
        {
            return null;
        }

        if (epoch is null || !epoch.Includes(sentence, sentenceArrival))
        {
            var expectedResolution = epoch?.FinestResolution ?? double.PositiveInfinity;
            epoch = new(sentence, sentenceArrival, expectedResolution);
        }

        epoch.Kinds |= sentence.Kind;
        epoch.FinestResolution = Math.Min(epoch.FinestResolution, position.Resolution);

        // A receiver may give more digits in its second sentence than in its first. Then the fix waits for the second.
        if (epoch.IsReported || position.Resolution > epoch.ExpectedResolution)
        {
            return null;
        }

        epoch.IsReported = true;
        if (IsRepeat(epoch, position))
        {
            Repeats++;
            return null;
        }

        lastFix = (epoch.First.TimeOfDay, position, epoch.Arrival);
        var time = clock?.TimeOf(epoch.First.TimeOfDay, epoch.Arrival) ?? epoch.Arrival;

        // The standard deviation of a uniform distribution is its width over √12.
        var roundingSigma = position.Resolution / Math.Sqrt(12);
        var sigma = double.Hypot(ReceiverSigma(), roundingSigma);
        return new(time, 0, position.LatitudeDegrees, position.LongitudeDegrees, sigma);
    }

    /// <summary>The position alone shows nothing: without noise, a standing car's is the same in every fix.</summary>
    private bool IsRepeat(Epoch present, NmeaPosition position) =>
        present.First.TimeOfDay is { } timeOfDay
        && timeOfDay == lastFix.TimeOfDay
        && position == lastFix.Position
        && Math.Abs(present.Arrival - lastFix.Arrival) < MaxRepeatDelay;

    private double ReceiverSigma()
    {
        if (lastGst is { } gst && Math.Abs(sentenceArrival - gst.Time) <= GstLifetime)
        {
            return gst.Sigma;
        }

        var sigma = lastGga?.Quality switch
        {
            GgaQuality.RtkFixed => RtkFixedSigma,
            GgaQuality.RtkFloat => RtkFloatSigma,
            GgaQuality.Differential or GgaQuality.Sbas => DifferentialSigma,
            _ => StandAloneSigma,
        };
        return sigma * Math.Max(1, lastGga?.Hdop ?? 1);
    }

    /// <summary>The sentences that report one measurement.</summary>
    /// <param name="ExpectedResolution">The finest resolution of the epoch before, in metres.</param>
    private sealed record Epoch(NmeaSentence First, double Arrival, double ExpectedResolution)
    {
        public NmeaKind Kinds { get; set; }

        public double FinestResolution { get; set; } = double.PositiveInfinity;

        public bool IsReported { get; set; }

        /// <summary>A second sentence of one kind begins a new epoch, even if the receiver's time is stuck.</summary>
        public bool Includes(NmeaSentence sentence, double arrival)
        {
            var isNewKind = (Kinds & sentence.Kind) == 0;

            // Two sentences that both lack a time count as having the same time.
            var hasSameTime = sentence.TimeOfDay == First.TimeOfDay;
            var isSameBurst = sentence.Position == First.Position && arrival - Arrival < SameBurstTime;
            return isNewKind && (hasSameTime || isSameBurst);
        }
    }
}
