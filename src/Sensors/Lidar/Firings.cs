using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using static Tiller.Protocols.VelodynePacket;

namespace Tiller.Sensors.Lidar;

/// <summary>
/// A Velodyne packet that has been checked, seen as firings: its blocks or, with dual return, its pairs of blocks.
/// </summary>
internal ref struct Firings
{
    /// <summary>
    /// No head turns further in one firing: a VLP-16 at 1200 rpm turns by 80. More is the edge of a limited field of
    /// view.
    /// </summary>
    private const int MaxStep = 150;

    /// <summary>A jump that leaves under 5° of view is really a step backwards.</summary>
    private const int MaxJump = AzimuthsPerTurn - 500;

    private PerBlock azimuths;

    public ReadOnlySpan<byte> Packet { get; private init; }

    public bool Dual { get; private set; }

    public readonly int Count => Dual ? Blocks / 2 : Blocks;

    /// <summary>
    /// The first firing to trust. One alone beyond a jump cannot be told from a damaged azimuth, and is left out.
    /// </summary>
    public int First { get; private set; }

    /// <summary>The last firing to trust.</summary>
    public int Last { get; private set; }

    /// <summary>How far the head turns in a firing, in hundredths of a degree.</summary>
    public double MeanStep { get; private set; }

    public static int Clockwise(int from, int to) => to >= from ? to - from : to - from + AzimuthsPerTurn;

    /// <returns>False for a damaged or foreign packet.</returns>
    public static bool TryRead(ReadOnlySpan<byte> packet, out Firings firings)
    {
        firings = new() { Packet = packet };
        return packet.Length == Length && firings.ReadAzimuths() && firings.CheckSteps();
    }

    public readonly int AzimuthOf(int firing) => azimuths[Dual ? 2 * firing : firing];

    /// <summary>How far the head turns during this firing.</summary>
    public readonly double StepOf(int firing)
    {
        var step = GapAfter(Math.Min(firing, Last - 1));
        return step <= MaxStep ? step : MeanStep;
    }

    private readonly int GapAfter(int firing) => Clockwise(AzimuthOf(firing), AzimuthOf(firing + 1));

    private bool ReadAzimuths()
    {
        // Old firmware leaves the return mode blank, but pairs that share their azimuths always tell.
        Dual = true;
        for (var block = 0; block < Blocks; block++)
        {
            var azimuth = Azimuth(Packet, block);
            if (
                BinaryPrimitives.ReadUInt16LittleEndian(Packet[(block * BlockLength)..]) != BlockFlag
                || azimuth > AzimuthsPerTurn
            )
            {
                return false;
            }

            azimuths[block] = azimuth % AzimuthsPerTurn;
            Dual &= azimuths[block] == azimuths[block & ~1];
        }

        return Dual || Packet[ReturnModeOffset] != DualReturn;
    }

    private bool CheckSteps()
    {
        int gaps = (Dual ? Blocks / 2 : Blocks) - 1,
            jumps = 0,
            turned = 0;
        Last = gaps;
        for (var firing = 0; firing < gaps; firing++)
        {
            var gap = GapAfter(firing);
            if (gap <= MaxStep)
            {
                turned += gap;
                continue;
            }

            if (++jumps > 1 || gap > MaxJump)
            {
                return false;
            }

            First = firing == 0 ? 1 : 0;
            Last = firing == gaps - 1 ? firing : gaps;
        }

        MeanStep = (double)turned / (gaps - jumps);
        return turned > 0;
    }

    [InlineArray(Blocks)]
    private struct PerBlock
    {
        private int element;
    }
}
