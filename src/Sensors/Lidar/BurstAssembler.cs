using System.Diagnostics.CodeAnalysis;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using static Tiller.Protocols.VelodynePacket;

namespace Tiller.Sensors.Lidar;

/// <summary>
/// Assembles the scans of a simulator that renders a whole turn at one instant and sends it in a burst. A burst may
/// begin at any azimuth. Its scan is dated by its first packet, and is complete as soon as it has gone once round.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A scan holds only pooled arrays, so the garbage collector can take an unfinished one."
)]
internal sealed class BurstAssembler(VelodyneModel model) : IScanAssembler
{
    /// <summary>In seconds. Packets of a burst are under 1 ms apart, and bursts at 20 Hz more than 30 ms.</summary>
    private const double MinSilence = 0.025;

    /// <summary>In seconds. No burst lasts so long, and a scan that is this old is of no use.</summary>
    private const double MaxScanAge = 0.3;

    /// <summary>30°. An unfinished scan that spans less is only the overlap at the end of a burst.</summary>
    private const int MinSpan = 3000;

    private readonly VelodyneDecoder decoder = new(model);
    private readonly SectorCoverage coverage = new();
    private Sweep? scan;
    private int capacity = ScanAssembler.InitialCapacity;

    /// <summary>The azimuth of the latest firing.</summary>
    private int headAzimuth;

    /// <summary>How far that is past the scan's first firing.</summary>
    private int span;

    /// <summary>NaN before the first packet, which makes each comparison with it false.</summary>
    private double lastArrival = double.NaN;
    private uint? lastStamp;
    private bool lastStampWasRepeat;
    private bool stampHasChanged;
    private int unfinishedInARow;

    public VelodyneModel Model => model;

    public long Dropped { get; private set; }

    public Sweep? Add(ReadOnlySpan<byte> packet, double arrival)
    {
        if (!Firings.TryRead(packet, out var firings))
        {
            Dropped++;
            return null;
        }

        var stamp = Microseconds(packet);
        var beginsBurst = BeginsBurst(stamp, arrival);
        if (!beginsBurst && firings.StartsJustBehind(headAzimuth))
        {
            Dropped++;
            return null;
        }

        var finished = beginsBurst ? TakeUnfinished(arrival) : null;
        Remember(stamp, arrival);
        for (var firing = firings.First; firing <= firings.Last; firing++)
        {
            AddFiring(firings, firing);
            if (firings.NextWouldCompleteTurn(span))
            {
                finished?.Dispose();
                finished = Take();
                unfinishedInARow = 0;
            }
        }

        return finished;
    }

    /// <summary>
    /// MORAI gives all packets of a burst one time stamp. With stamps that change in each packet, or never, only the
    /// silence between two bursts tells them apart.
    /// </summary>
    private bool BeginsBurst(uint stamp, double arrival)
    {
        var silence = Math.Abs(arrival - lastArrival);
        if (lastStamp is null || silence > MaxScanAge)
        {
            return true;
        }

        var followsSilence = silence > MinSilence;
        return stamp == lastStamp ? followsSilence && !stampHasChanged : followsSilence || lastStampWasRepeat;
    }

    private void Remember(uint stamp, double arrival)
    {
        lastStampWasRepeat = stamp == lastStamp;
        stampHasChanged |= lastStamp is not null && !lastStampWasRepeat;
        lastStamp = stamp;
        lastArrival = arrival;
    }

    private void AddFiring(in Firings firings, int firing)
    {
        var azimuth = firings.AzimuthOf(firing);
        span = scan is null ? 0 : span + Firings.ClockwiseAngle(headAzimuth, azimuth);
        headAzimuth = azimuth;
        scan ??= new(capacity) { CaptureTime = lastArrival };
        decoder.Decode(firings, firing, time: 0, scan);
        coverage.Add(firings, firing);
    }

    /// <summary>
    /// A burst that lost its first or last packets is known to have ended only when the next begins. That one is about
    /// to give a newer scan, so the old one is used only if bursts keep losing packets.
    /// </summary>
    private Sweep? TakeUnfinished(double now)
    {
        var unfinished = Take();
        if (unfinished is not null && span >= MinSpan)
        {
            unfinishedInARow++;
            if (unfinishedInARow > 1 && now - unfinished.CaptureTime is >= 0 and <= MaxScanAge)
            {
                return unfinished;
            }
        }

        unfinished?.Dispose();
        return null;
    }

    private Sweep? Take()
    {
        if (scan is not { } sweep)
        {
            return null;
        }

        scan = null;
        capacity = Math.Max(capacity, sweep.Count);
        sweep.ScannedSectors = coverage.Take();
        sweep.ArrivalTime = lastArrival;
        sweep.TimeOffset.Clear();
        return sweep;
    }
}
