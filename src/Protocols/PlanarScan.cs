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

    // Byte offsets in the header.
    private const int VersionOffset = 4;
    private const int ChecksumOffset = 5;
    private const int RayCountOffset = 6;
    private const int StartAngleOffset = 8;
    private const int AngleStepOffset = 12;
    private const int DurationOffset = 16;
    private const int HeaderLength = 20;

    /// <summary>In radians. A sender need not wrap its start angle, but a larger one is corrupt data.</summary>
    private const double MaxStartAngle = 2 * Math.Tau;

    /// <summary>In radians: one turn, and 1 % for the rounding of the step.</summary>
    private const double MaxFieldOfView = 1.01 * Math.Tau;

    /// <summary>In seconds. A slower scan would be of no use for driving.</summary>
    private const double MaxDuration = 1;

    private static ReadOnlySpan<byte> Magic => "TLPS"u8;

    /// <returns>Null for a damaged or foreign datagram, or one of another version.</returns>
    public static PlanarScan? Decode(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < HeaderLength || !bytes.StartsWith(Magic) || bytes[VersionOffset] != Version)
        {
            return null;
        }

        int rays = ReadUInt16LittleEndian(bytes[RayCountOffset..]);
        double start = ReadSingleLittleEndian(bytes[StartAngleOffset..]);
        double step = ReadSingleLittleEndian(bytes[AngleStepOffset..]);
        double duration = ReadSingleLittleEndian(bytes[DurationOffset..]);
        var isValid =
            rays is > 0 and <= MaxRays
            && bytes.Length == HeaderLength + sizeof(ushort) * rays
            && Sum(bytes) == 0
            && Math.Abs(start) <= MaxStartAngle
            && Math.Abs(step) * (rays - 1) <= MaxFieldOfView
            && duration is >= 0 and <= MaxDuration;
        if (!isValid)
        {
            return null;
        }

        var ranges = new ushort[rays];
        for (var i = 0; i < rays; i++)
        {
            ranges[i] = ReadUInt16LittleEndian(bytes[(HeaderLength + sizeof(ushort) * i)..]);
        }

        return new(start, step, duration, ranges);
    }

    public byte[] Encode()
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(RangesMillimetres.Length, MaxRays);
        var bytes = new byte[HeaderLength + sizeof(ushort) * RangesMillimetres.Length];
        Magic.CopyTo(bytes);
        bytes[VersionOffset] = Version;
        WriteUInt16LittleEndian(bytes.AsSpan(RayCountOffset), (ushort)RangesMillimetres.Length);
        WriteSingleLittleEndian(bytes.AsSpan(StartAngleOffset), (float)StartAngle);
        WriteSingleLittleEndian(bytes.AsSpan(AngleStepOffset), (float)AngleStep);
        WriteSingleLittleEndian(bytes.AsSpan(DurationOffset), (float)Duration);
        for (var i = 0; i < RangesMillimetres.Length; i++)
        {
            WriteUInt16LittleEndian(bytes.AsSpan(HeaderLength + sizeof(ushort) * i), RangesMillimetres[i]);
        }

        bytes[ChecksumOffset] = (byte)-Sum(bytes);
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
