using static System.Buffers.Binary.BinaryPrimitives;

namespace Tiller.Protocols;

/// <summary>
/// One scan of a planar LiDAR, in Tiller's own datagram (laid out in docs/sensors.md). It is sent as its last ray is
/// measured.
/// </summary>
/// <param name="StartAngle">The bearing of the first ray, in radians anticlockwise from ahead.</param>
/// <param name="AngleStep">From one ray to the next; negative for a sensor that turns clockwise.</param>
/// <param name="Duration">Seconds from the first ray to the last.</param>
/// <param name="RangesMillimetres">Zero is no return.</param>
internal sealed record PlanarScan(double StartAngle, double AngleStep, double Duration, ushort[] RangesMillimetres)
{
    public const int MaxRays = 16384;

    private const byte Version = 1;
    private const int HeaderLength = 20;

    private static ReadOnlySpan<byte> Magic => "TLPS"u8;

    /// <returns>Null for a damaged or foreign datagram, or one of another version.</returns>
    public static PlanarScan? Decode(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < HeaderLength || !bytes.StartsWith(Magic) || bytes[4] != Version)
        {
            return null;
        }

        int rays = ReadUInt16LittleEndian(bytes[6..]);
        double start = ReadSingleLittleEndian(bytes[8..]),
            step = ReadSingleLittleEndian(bytes[12..]),
            duration = ReadSingleLittleEndian(bytes[16..]);
        var plausible =
            rays is > 0 and <= MaxRays
            && bytes.Length == HeaderLength + 2 * rays
            && Sum(bytes) == 0
            && Math.Abs(start) <= 2 * Math.Tau
            && Math.Abs(step) * (rays - 1) <= 1.01 * Math.Tau
            && duration is >= 0 and <= 1;
        if (!plausible)
        {
            return null;
        }

        var ranges = new ushort[rays];
        for (var i = 0; i < rays; i++)
        {
            ranges[i] = ReadUInt16LittleEndian(bytes[(HeaderLength + 2 * i)..]);
        }

        return new(start, step, duration, ranges);
    }

    public byte[] Encode()
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(RangesMillimetres.Length, MaxRays);
        var bytes = new byte[HeaderLength + 2 * RangesMillimetres.Length];
        Magic.CopyTo(bytes);
        bytes[4] = Version;
        WriteUInt16LittleEndian(bytes.AsSpan(6), (ushort)RangesMillimetres.Length);
        WriteSingleLittleEndian(bytes.AsSpan(8), (float)StartAngle);
        WriteSingleLittleEndian(bytes.AsSpan(12), (float)AngleStep);
        WriteSingleLittleEndian(bytes.AsSpan(16), (float)Duration);
        for (var i = 0; i < RangesMillimetres.Length; i++)
        {
            WriteUInt16LittleEndian(bytes.AsSpan(HeaderLength + 2 * i), RangesMillimetres[i]);
        }

        bytes[5] = (byte)-Sum(bytes);
        return bytes;
    }

    private static byte Sum(ReadOnlySpan<byte> bytes)
    {
        byte sum = 0;
        foreach (var value in bytes)
        {
            sum += value;
        }

        return sum;
    }
}
