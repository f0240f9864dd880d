using System.Buffers.Binary;
using Tiller.Core.Vehicles;

namespace Tiller.Protocols;

/// <summary>
/// The layout of a Velodyne data packet: twelve blocks (flag, azimuth, 32 channels of range and reflectivity), a time
/// stamp, the return mode and the product. Numbers are little-endian.
/// </summary>
internal static class VelodynePacket
{
    public const int Length = 1206;
    public const int Blocks = 12;
    public const int BlockLength = 100;
    public const int Channels = VelodyneModel.ChannelsPerBlock;

    /// <summary>A 16-bit range (zero is no return), then a byte of reflectivity.</summary>
    public const int ChannelLength = 3;

    /// <summary>The bytes FF EE that begin each block.</summary>
    public const ushort BlockFlag = 0xEEFF;

    // Byte offsets within a channel.
    public const int ReflectivityOffset = 2;

    // Byte offsets within a block.
    public const int AzimuthOffset = 2;
    public const int ChannelsOffset = 4;

    // Byte offsets within the packet.
    public const int TimeOffset = 1200;
    public const int ReturnModeOffset = 1204;
    public const int ProductOffset = 1205;

    // The values of the return mode.
    public const byte StrongestReturn = 0x37;
    public const byte LastReturn = 0x38;
    public const byte DualReturn = 0x39;

    /// <summary>Azimuths are hundredths of a degree, clockwise from ahead.</summary>
    public const int AzimuthsPerTurn = 36000;

    /// <summary>The time stamp wraps here.</summary>
    public const uint MicrosecondsPerHour = 3_600_000_000;

    public const double SecondsPerMicrosecond = 1e-6;

    public static int Azimuth(ReadOnlySpan<byte> packet, int block) =>
        BinaryPrimitives.ReadUInt16LittleEndian(packet[(block * BlockLength + AzimuthOffset)..]);

    /// <summary>The time of the first firing, past the hour on the sensor's own clock.</summary>
    public static uint Microseconds(ReadOnlySpan<byte> packet) =>
        BinaryPrimitives.ReadUInt32LittleEndian(packet[TimeOffset..]);
}
