using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Tiller.Recording.Analysis;

/// <summary>
/// Writes a square picture of up to 256 colours. An imaging library would bring native code for just this.
/// </summary>
internal static class Png
{
    /// <param name="file">Where to write.</param>
    /// <param name="pixels">Indices into the palette, row by row from the top.</param>
    /// <param name="size">Pixels along a side.</param>
    /// <param name="palette">Colours as 0xRRGGBB.</param>
    public static void Write(Stream file, byte[] pixels, int size, int[] palette)
    {
        file.Write([0x89, .. "PNG\r\n\x1A\n"u8]);
        Chunk(file, [.. "IHDR"u8, .. BigEndian((uint)size), .. BigEndian((uint)size), 8, 3, 0, 0, 0]);
        Chunk(file, [.. "PLTE"u8, .. palette.SelectMany(colour => BigEndian((uint)colour)[1..])]);
        using var data = new MemoryStream();
        data.Write("IDAT"u8);
        using (var deflate = new ZLibStream(data, CompressionLevel.Optimal, leaveOpen: true))
        {
            for (var row = 0; row < size; row++)
            {
                deflate.WriteByte(0);
                deflate.Write(pixels, row * size, size);
            }
        }

        Chunk(file, data.GetBuffer().AsSpan(0, (int)data.Length));
        Chunk(file, "IEND"u8);
    }

    private static void Chunk(Stream file, ReadOnlySpan<byte> typeAndData)
    {
        file.Write(BigEndian((uint)typeAndData.Length - 4));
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
