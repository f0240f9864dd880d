using System.Runtime.InteropServices;
using ICSharpCode.SharpZipLib.BZip2;
using K4os.Compression.LZ4.Streams;
using ZstdSharp;

namespace Tiller.Recording.Formats.Mcap;

/// <summary>Decompresses chunks into one buffer, never past the size that a chunk declares.</summary>
internal sealed class ChunkDecompressor(ReadContext context) : IDisposable
{
    /// <summary>A longer name of a compression is damage, and is not repeated in a message.</summary>
    private const int MaxNameLength = 16;

    private readonly Decompressor zstd = new();
    private byte[] buffer = [];

    /// <returns>Bytes that are valid until the next call.</returns>
    /// <exception cref="InvalidDataException">The chunk is damaged.</exception>
    public ReadOnlyMemory<byte> Decompress(
        string compression,
        ReadOnlyMemory<byte> stored,
        ulong declaredSize,
        long offset
    )
    {
        var size = context.Checked(declaredSize, offset, "a chunk's size in bytes");
        if (compression is "" or "none")
        {
            return stored;
        }

        if (compression is not ("zstd" or "lz4" or "bz2"))
        {
            var isReadable = compression.Length <= MaxNameLength && compression.All(char.IsAsciiLetterOrDigit);
            var name = isReadable ? compression : "unreadable";
            throw context.Fault(offset, $"a chunk's compression is {name}; only lz4, zstd and bz2 are read");
        }

        if (buffer.Length <= size)
        {
            // A quarter to spare, so that chunks of about one size share a buffer.
            buffer = GC.AllocateUninitializedArray<byte>(size + size / 4 + 1);
        }

        int plainSize;
        try
        {
            // One byte of extra room shows a chunk that holds more than it declares.
            plainSize = Decode(compression, stored, buffer.AsSpan(0, size + 1));
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The libraries answer damaged bytes with exceptions of many kinds.
            throw new InvalidDataException($"a chunk is not valid {compression} of the size that it declares", error);
        }

        return plainSize == size
            ? buffer.AsMemory(0, size)
            : throw new InvalidDataException("a chunk is not of the size that it declares");
    }

    public void Dispose() => zstd.Dispose();

    private int Decode(string compression, ReadOnlyMemory<byte> stored, Span<byte> plain)
    {
        if (compression == "zstd")
        {
            return zstd.Unwrap(stored.Span, plain);
        }

        MemoryMarshal.TryGetArray(stored, out var segment);
        using var input = new MemoryStream(segment.Array!, segment.Offset, segment.Count);
        using Stream decoder = compression == "lz4" ? LZ4Stream.Decode(input) : new BZip2InputStream(input);
        return decoder.ReadAtLeast(plain, plain.Length, throwOnEndOfStream: false);
    }
}
