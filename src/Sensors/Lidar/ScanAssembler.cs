using System.Diagnostics.CodeAnalysis;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using static Tiller.Protocols.VelodynePacket;

namespace Tiller.Sensors.Lidar;

/// <summary>
/// Assembles Velodyne packets into scans, which are cut by azimuth and timed on the stack's clock. Within a scan it
/// uses <em>head time</em>: seconds counted from the head's rotation, which a jump of a clock cannot disturb.
/// </summary>
/// <param name="cutBearing">
/// Where one scan ends and the next begins, in radians anticlockwise from the sensor's x axis.
/// </param>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A scan holds only pooled arrays, so the garbage collector can take an unfinished one."
)]
internal sealed class ScanAssembler(VelodyneModel model, double cutBearing) : IScanAssembler
{
    /// <summary>In points. Enough for a VLP-16 at 10 Hz.</summary>
    public const int InitialCapacity = 32768;

    /// <summary>In seconds. The slowest scan, at 300 rpm, takes 0.2 s.</summary>
    private const double MaxScanDuration = 0.3;

    /// <summary>
    /// In seconds, and less than the fastest scan. A longer silence may hide a whole turn, which azimuths cannot show.
    /// </summary>
    private const double MaxSilence = 0.04;

    /// <summary>In firings. A smaller step of azimuth is jitter, and counts as one firing's time.</summary>
    private const double MinStepsInGap = 3;

    private readonly VelodyneDecoder decoder = new(model);
    private readonly VelodyneClock clock = new();
    private readonly SectorCoverage coverage = new();
    private Sweep? scan;
    private int capacity = InitialCapacity;

    /// <summary>The azimuth of the latest firing.</summary>
    private int headAzimuth = AzimuthOf(cutBearing);

    /// <summary>How far that is past the cut.</summary>
    private int anglePastCut;

    /// <summary>At the end of the latest firing.</summary>
    private double headTime;

    private double scanStartHeadTime;

    /// <summary>The stack's time minus the head time.</summary>
    private double clockOffset;

    /// <summary>NaN before the first packet, which makes each comparison with it false.</summary>
    private double lastArrival = double.NaN;

    public VelodyneModel Model => model;

    public long Dropped { get; private set; }

    public Sweep? Add(ReadOnlySpan<byte> packet, double arrival)
    {
        if (!Firings.TryRead(packet, out var firings) || IsOutOfOrder(firings, arrival))
        {
            Dropped++;
            return null;
        }

        Span<double> endTimes = stackalloc double[Blocks];
        FindEndTimes(firings, endTimes);
        SynchroniseClock(firings, endTimes, arrival);
        Sweep? finished = null;
        for (var firing = firings.First; firing <= firings.Last; firing++)
        {
            anglePastCut += Firings.ClockwiseAngle(headAzimuth, firings.AzimuthOf(firing));
            headAzimuth = firings.AzimuthOf(firing);
            if (anglePastCut >= AzimuthsPerTurn)
            {
                Cut(ref finished);
            }

            headTime = endTimes[firing];
            AddFiring(firings, firing);

            // Waiting until the next firing has crossed the cut could delay the scan by a packet.
            if (firings.NextWouldCompleteTurn(anglePastCut))
            {
                Cut(ref finished);
            }
        }

        return finished;
    }

    /// <summary>Ends the current scan, as at the end of a recording.</summary>
    public Sweep? Flush()
    {
        if (scan is not { } sweep)
        {
            return null;
        }

        scan = null;
        capacity = Math.Max(capacity, sweep.Count);
        sweep.ScannedSectors = coverage.Take();
        sweep.ArrivalTime = lastArrival;
        sweep.CaptureTime = headTime + clockOffset;

        // The offsets were counted from the scan's start. They become relative to its end.
        var duration = (float)(headTime - scanStartHeadTime);
        foreach (ref var timeOffset in sweep.TimeOffset)
        {
            timeOffset -= duration;
        }

        return sweep;
    }

    /// <summary>From radians anticlockwise to hundredths of a degree clockwise.</summary>
    private static int AzimuthOf(double bearing)
    {
        var turns = bearing / Math.Tau;
        var clockwiseTurns = Math.Ceiling(turns) - turns;
        return (int)Math.Round(clockwiseTurns * AzimuthsPerTurn) % AzimuthsPerTurn;
    }

    private bool IsOutOfOrder(in Firings firings, double arrival) =>
        Math.Abs(arrival - lastArrival) < MaxSilence && firings.StartsJustBehind(headAzimuth);

    /// <summary>Finds the head time at which each firing ended.</summary>
    private void FindEndTimes(in Firings firings, Span<double> endTimes)
    {
        var azimuth = headAzimuth;
        var time = headTime;
        for (var firing = firings.First; firing <= firings.Last; firing++)
        {
            var steps = Firings.ClockwiseAngle(azimuth, firings.AzimuthOf(firing)) / firings.MeanStep;
            time += model.BlockDuration * (steps < MinStepsInGap ? 1 : steps);
            endTimes[firing] = time;
            azimuth = firings.AzimuthOf(firing);
        }
    }

    /// <summary>Sets the clock by a packet, and discards the current scan if the packet cannot belong to it.</summary>
    private void SynchroniseClock(in Firings firings, ReadOnlySpan<double> endTimes, double arrival)
    {
        // The packet's stamp is that of its first block's start. The clock needs that of its last firing's end.
        var packetEnd = endTimes[firings.Last];
        var firstEndStamp =
            Microseconds(firings.Packet) * SecondsPerMicrosecond + (firings.First + 1) * model.BlockDuration;
        var stamp = firstEndStamp + packetEnd - endTimes[firings.First];
        var elapsed = packetEnd - headTime;
        var stackTime = clock.TimeOf(stamp, elapsed, arrival);

        var mayHaveLostTurn = !clock.IsStampConsistent && arrival - lastArrival > elapsed + MaxSilence;
        var timeJumpedBack = arrival < lastArrival - MaxSilence;
        var isTooLong = headTime - scanStartHeadTime > MaxScanDuration;
        if (mayHaveLostTurn || timeJumpedBack || isTooLong)
        {
            Flush()?.Dispose();
        }

        clockOffset = stackTime - packetEnd;
        lastArrival = arrival;
    }

    private void AddFiring(in Firings firings, int firing)
    {
        var start = headTime - model.BlockDuration;
        if (scan is null)
        {
            scan = new(capacity);
            scanStartHeadTime = start;
        }

        decoder.Decode(firings, firing, (float)(start - scanStartHeadTime), scan);
        coverage.Add(firings, firing);
    }

    /// <summary>One packet finishes at most one scan.</summary>
    private void Cut(ref Sweep? finished)
    {
        anglePastCut -= AzimuthsPerTurn;
        finished ??= Flush();
    }
}
