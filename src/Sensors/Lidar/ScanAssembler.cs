using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using static Tiller.Protocols.VelodynePacket;

namespace Tiller.Sensors.Lidar;

/// <summary>
/// Gathers Velodyne packets into turns, cut by azimuth and timed on the clock of their arrival times.
/// </summary>
/// <param name="cutBearing">
/// Where one turn ends and the next begins, in radians anticlockwise from the sensor's ahead.
/// </param>
/// <param name="instant">Each turn was rendered at one instant, just before its first packet arrived.</param>
internal sealed class ScanAssembler(VelodyneModel model, double cutBearing, bool instant = false)
{
    /// <summary>The slowest turn, at 300 rpm, takes 0.2 s.</summary>
    private const double MaxTurnDuration = 0.3;

    /// <summary>
    /// Less than the fastest turn: a longer silence may hide a whole one, which azimuths cannot show.
    /// </summary>
    private const double MaxSilence = 0.04;

    /// <summary>A packet that starts up to this far behind the head is a repeat, or was overtaken on its way.</summary>
    private const int MaxBacklash = 3000;

    private readonly VelodyneDecoder decoder = new(model);
    private readonly VelodyneClock clock = new();
    private readonly SectorCoverage coverage = new();
    private Sweep? turn;
    private int capacity = 32768;

    /// <summary>The azimuth of the latest firing, and how far it is past the cut.</summary>
    private int head =
            (int)Math.Round((Math.Ceiling(cutBearing / Math.Tau) - cutBearing / Math.Tau) * AzimuthsPerTurn)
            % AzimuthsPerTurn,
        progress;

    /// <summary>
    /// Seconds of the head's own motion, which no jump of a clock can upset: at the end of the latest firing, and at
    /// the turn's start.
    /// </summary>
    private double headTime,
        turnStart;

    /// <summary>The stack's time less the head's.</summary>
    private double clockOffset;
    private double lastArrival = double.NaN,
        firstArrival;

    public VelodyneModel Model => model;

    /// <summary>Damaged, foreign, repeated and overtaken packets.</summary>
    public long Dropped { get; private set; }

    /// <returns>The turn that this packet completes, if any. The caller disposes of it.</returns>
    public Sweep? Add(ReadOnlySpan<byte> packet, double arrival)
    {
        if (!Firings.TryRead(packet, out var firings) || IsBehind(firings, arrival))
        {
            Dropped++;
            return null;
        }

        Span<double> ends = stackalloc double[Blocks];
        Time(firings, arrival, ends);
        Sweep? finished = null;
        for (var firing = firings.First; firing <= firings.Last; firing++)
        {
            progress += Firings.Clockwise(head, firings.AzimuthOf(firing));
            head = firings.AzimuthOf(firing);
            CutIf(progress >= AzimuthsPerTurn, ref finished);
            headTime = ends[firing];
            Gather(firings, firing);

            // Waiting to see the next firing cross the cut would hold a burst back by a whole turn.
            CutIf(progress + 1.5 * firings.MeanStep >= AzimuthsPerTurn, ref finished);
        }

        return finished;
    }

    /// <summary>Ends the turn in hand, as at the end of a recording.</summary>
    public Sweep? Flush()
    {
        if (turn is not { } sweep)
        {
            return null;
        }

        turn = null;
        capacity = Math.Max(capacity, sweep.Count);
        sweep.ScannedSectors = coverage.Take();
        sweep.ArrivalTime = lastArrival;
        sweep.CaptureTime = instant ? firstArrival : headTime + clockOffset;
        var duration = (float)(headTime - turnStart);
        foreach (ref var time in sweep.TimeOffset)
        {
            time = instant ? 0 : time - duration;
        }

        return sweep;
    }

    private bool IsBehind(in Firings firings, double arrival) =>
        Math.Abs(arrival - lastArrival) < MaxSilence
        && Firings.Clockwise(firings.AzimuthOf(firings.First), head) < MaxBacklash;

    /// <summary>
    /// Finds when each firing ended, sets the clock by the packet, and discards a turn that it cannot belong to.
    /// </summary>
    private void Time(in Firings firings, double arrival, Span<double> ends)
    {
        var (azimuth, time) = (head, headTime);
        for (var firing = firings.First; firing <= firings.Last; firing++)
        {
            var steps = Firings.Clockwise(azimuth, firings.AzimuthOf(firing)) / firings.MeanStep;
            time += model.BlockDuration * (steps < 3 ? 1 : steps);
            (azimuth, ends[firing]) = (firings.AzimuthOf(firing), time);
        }

        var stamp =
            Microseconds(firings.Packet) * 1e-6
            + (firings.First + 1) * model.BlockDuration
            + time
            - ends[firings.First];
        var now = clock.TimeOf(stamp, time - headTime, arrival);
        var broken = instant
            ? arrival - firstArrival > MaxTurnDuration
            : !clock.InStep && arrival - lastArrival > time - headTime + MaxSilence;
        if (broken || arrival < lastArrival - MaxSilence || headTime - turnStart > MaxTurnDuration)
        {
            Flush()?.Dispose();
        }

        (clockOffset, lastArrival) = (now - time, arrival);
    }

    private void Gather(in Firings firings, int firing)
    {
        var start = headTime - model.BlockDuration;
        if (turn is null)
        {
            (turn, turnStart, firstArrival) = (new(capacity), start, lastArrival);
        }

        decoder.Decode(firings, firing, (float)(start - turnStart), turn);
        coverage.Add(-(head + firings.MeanStep / 2) / AzimuthsPerTurn, firings.MeanStep / AzimuthsPerTurn);
    }

    private void CutIf(bool due, ref Sweep? finished)
    {
        if (!due)
        {
            return;
        }

        progress -= AzimuthsPerTurn;
        if (finished is null)
        {
            finished = Flush();
        }
    }
}
