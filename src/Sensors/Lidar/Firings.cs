using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using static Tiller.Protocols.VelodynePacket;

namespace Tiller.Sensors.Lidar;

/// <summary>
/// A validated Velodyne packet, as a list of firings. A firing is one block, or a pair of blocks with dual return.
/// Azimuths are in hundredths of a degree, clockwise.
/// </summary>
internal ref struct Firings
{
    /// <summary>
    /// No head turns further in one firing: a VLP-16 at 1200 rpm turns by 80. A larger step is a jump across the part
    /// that a limited field of view leaves out.
    /// </summary>
    private const int MaxStep = 150;

    /// <summary>5°. A jump that leaves a smaller field of view is really a step backwards.</summary>
    private const int MinFieldOfView = 500;

    private const int MaxJump = AzimuthsPerTurn - MinFieldOfView;

    /// <summary>30°. A packet that starts up to this far behind the head is a duplicate, or is out of order.</summary>
    private const int MaxReorderAngle = 3000;

    /// <summary>In firings. One step to the next firing, and half a step for the jitter of its azimuth.</summary>
    private const double LookAheadSteps = 1.5;

    private BlockAzimuths azimuths;

    public ReadOnlySpan<byte> Packet { get; private init; }

    public bool IsDualReturn { get; private set; }

    public readonly int Count => IsDualReturn ? Blocks / 2 : Blocks;

    /// <summary>
    /// The first firing to use. A single firing beyond a jump looks the same as a damaged azimuth, and is left out.
    /// </summary>
    public int First { get; private set; }

    /// <summary>The last firing to use.</summary>
    public int Last { get; private set; }

    /// <summary>How far the head turns in one firing, on average.</summary>
    public double MeanStep { get; private set; }

    public static int ClockwiseAngle(int from, int to) => to >= from ? to - from : to - from + AzimuthsPerTurn;

    /// <returns>False for a damaged or foreign packet.</returns>
    public static bool TryRead(ReadOnlySpan<byte> packet, out Firings firings)
    {
        firings = new() { Packet = packet };
        return packet.Length == Length && firings.TryReadAzimuths() && firings.TryMeasureSteps();
    }

    /// <summary>With dual return, the first block of the pair.</summary>
    public readonly int BlockOf(int firing) => IsDualReturn ? 2 * firing : firing;

    public readonly int AzimuthOf(int firing) => azimuths[BlockOf(firing)];

    /// <summary>How far the head turns during this firing.</summary>
    public readonly double StepOf(int firing)
    {
        var step = GapAfter(Math.Min(firing, Last - 1));
        return step <= MaxStep ? step : MeanStep;
    }

    /// <summary>Whether the head has only just passed this packet, as it has a duplicate or an overtaken one.</summary>
    public readonly bool StartsJustBehind(int headAzimuth) =>
        ClockwiseAngle(AzimuthOf(First), headAzimuth) < MaxReorderAngle;

    /// <summary>Whether a firing at this angle from the start of its turn is the turn's last.</summary>
    public readonly bool NextWouldCompleteTurn(int angle) => angle + LookAheadSteps * MeanStep >= AzimuthsPerTurn;

    private readonly int GapAfter(int firing) => ClockwiseAngle(AzimuthOf(firing), AzimuthOf(firing + 1));

    private bool TryReadAzimuths()
    {
        // Old firmware leaves the return mode blank, so dual return is recognised by pairs with equal azimuths.
        IsDualReturn = true;
        for (var block = 0; block < Blocks; block++)
        {
            var flag = BinaryPrimitives.ReadUInt16LittleEndian(Packet[(block * BlockLength)..]);
            var azimuth = Azimuth(Packet, block);
            if (flag != BlockFlag || azimuth > AzimuthsPerTurn)
            {
                return false;
            }

            azimuths[block] = azimuth % AzimuthsPerTurn;
            var firstOfPair = block & ~1;
            IsDualReturn &= azimuths[block] == azimuths[firstOfPair];
        }

        return IsDualReturn || Packet[ReturnModeOffset] != DualReturn;
    }

    private bool TryMeasureSteps()
    {
        var gaps = Count - 1;
        var jumps = 0;
        var stepSum = 0;
        Last = gaps;
        for (var firing = 0; firing < gaps; firing++)
        {
            var gap = GapAfter(firing);
            if (gap <= MaxStep)
            {
                stepSum += gap;
                continue;
            }

            jumps++;
            if (jumps > 1 || gap > MaxJump)
            {
                return false;
            }

            First = firing == 0 ? 1 : 0;
            Last = firing == gaps - 1 ? firing : gaps;
        }

        MeanStep = (double)stepSum / (gaps - jumps);
        return stepSum > 0;
    }

    [InlineArray(Blocks)]
    private struct BlockAzimuths
    {
        private int element;
    }
}
