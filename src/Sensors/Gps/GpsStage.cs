using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Protocols;

namespace Tiller.Sensors.Gps;

/// <summary>
/// NMEA text in, one fix for each of the receiver's epochs out. Of several in one input, the newest wins.
/// </summary>
/// <param name="clock">Dates the fixes. Without it they are dated by their arrival.</param>
internal sealed class GpsStage(ReceiverClock? clock = null) : IStage<GpsBytes, GpsFix>
{
    /// <summary>Seconds for which a GST stands: many receivers send it once a second, and after the fix.</summary>
    private const double ErrorReportLife = 2.5;

    /// <summary>Sentences that arrive within this many seconds were sent together.</summary>
    private const double Together = 0.015;

    private readonly NmeaFramer framer = new();
    private NmeaSentence? lastGga;
    private (double Sigma, double Time)? errorReport;
    private Epoch? epoch;
    private double sentenceArrival;
    private long sequence;

    /// <summary>Sentences that were cut short or failed their checksum.</summary>
    public long Dropped => framer.Dropped;

    public GpsFix? Process(GpsBytes input)
    {
        GpsFix? newest = null;
        foreach (var value in input.Text.Bytes)
        {
            // On a serial line the first byte is the nearest in time to the measurement.
            sentenceArrival = value == '$' ? input.Text.ArrivalTime : sentenceArrival;
            if (NmeaSentence.Parse(framer.Push(value)) is { } sentence)
            {
                newest = Read(sentence) ?? newest;
            }
        }

        return newest is null ? null : newest with { Sequence = ++sequence };
    }

    public void Resume(GpsFix last) => sequence = last.Sequence;

    private GpsFix? Read(NmeaSentence sentence)
    {
        if (sentence.Kind == NmeaKind.Gst)
        {
            errorReport = sentence.Sigma is { } sigma ? (sigma, sentenceArrival) : null;
        }

        lastGga = sentence.Kind == NmeaKind.Gga ? sentence : lastGga;
        if (sentence.Position is not { } position)
        {
            return null;
        }

        if (epoch is null || !epoch.Takes(sentence, sentenceArrival))
        {
            epoch = new(sentence, sentenceArrival, epoch?.Finest ?? double.PositiveInfinity);
        }

        epoch.Kinds |= sentence.Kind;
        epoch.Finest = Math.Min(epoch.Finest, position.Resolution);

        // A receiver may give more digits in its second sentence than in its first; then that is the one to wait for.
        if (epoch.Reported || position.Resolution > epoch.ExpectedResolution)
        {
            return null;
        }

        epoch.Reported = true;
        var time = clock?.TimeOf(epoch.First.TimeOfDay, epoch.Arrival) ?? epoch.Arrival;
        var error = double.Hypot(ReceiverSigma(), position.Resolution / Math.Sqrt(12));
        return new(time, 0, position.LatitudeDegrees, position.LongitudeDegrees, error);
    }

    private double ReceiverSigma()
    {
        if (errorReport is { } report && Math.Abs(sentenceArrival - report.Time) <= ErrorReportLife)
        {
            return report.Sigma;
        }

        var atBest = lastGga?.Quality switch
        {
            4 => 0.02,
            5 => 0.3,
            2 or 9 => 0.6,
            _ => 1.0,
        };
        return atBest * Math.Max(1, lastGga?.Hdop ?? 1);
    }

    /// <summary>The sentences that tell of one measurement.</summary>
    private sealed record Epoch(NmeaSentence First, double Arrival, double ExpectedResolution)
    {
        public NmeaKind Kinds { get; set; }

        public double Finest { get; set; } = double.PositiveInfinity;

        public bool Reported { get; set; }

        /// <summary>A kind that comes round again begins a new epoch, even if the receiver's time is stuck.</summary>
        public bool Takes(NmeaSentence sentence, double arrival) =>
            (Kinds & sentence.Kind) == 0
            && (
                sentence.TimeOfDay == First.TimeOfDay
                || (sentence.Position == First.Position && arrival - Arrival < Together)
            );
    }
}
