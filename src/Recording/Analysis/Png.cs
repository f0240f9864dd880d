using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Tiller.Recording.Analysis;

/// <summary>
/// Writes a square picture of up to 256 colours. An imaging library would bring native code for just this.
/// </summary>
internal static class Png
{
    private const byte BitDepth = 8;
    private const byte IndexedColour = 3;
    private const byte NoFilter = 0;
    private const int ChunkTypeBytes = 4;

    /// <param name="file">Where to write.</param>
    /// <param name="pixels">Indices into the palette, row by row from the top.</param>
    /// <param name="size">Pixels along a side.</param>
    /// <param name="palette">Colours as 0xRRGGBB.</param>
    public static void Write(Stream file, byte[] pixels, int size, int[] palette)
    {
        file.Write([0x89, .. "PNG\r\n\x1A\n"u8]);

        // The three zeros are the standard compression, the standard filters and no interlacing.
        var side = BigEndian((uint)size);
        WriteChunk(file, [.. "IHDR"u8, .. side, .. side, BitDepth, IndexedColour, 0, 0, 0]);
        WriteChunk(file, [.. "PLTE"u8, .. palette.SelectMany(colour => BigEndian((uint)colour)[1..])]);
        using var data = new MemoryStream();
        data.Write("IDAT"u8);
        using (var deflate = new ZLibStream(data, CompressionLevel.Optimal, leaveOpen: true))
        {
            for (var row = 0; row < size; row++)
            {
                deflate.WriteByte(NoFilter);
                deflate.Write(pixels, row * size, size);
            }
        }

        WriteChunk(file, data.GetBuffer().AsSpan(0, (int)data.Length));
        WriteChunk(file, "IEND"u8);
    }

    private static void WriteChunk(Stream file, ReadOnlySpan<byte> typeAndData)
    {
        file.Write(BigEndian((uint)typeAndData.Length - ChunkTypeBytes));
        file.Write(typeAndData);
        file.Write(BigEndian(Crc32.HashToUInt32(typeAndData)));
    }

    private static byte[] BigEndian(uint value)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
