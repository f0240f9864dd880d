namespace Tiller.Recording.Formats.Mcap;

/// <summary>Reads a stream in pieces into one buffer, and knows how far it has come.</summary>
internal sealed class RecordSource(Stream stream)
{
    private byte[] buffer = new byte[4096];

    public long Offset { get; private set; }

    /// <summary>
    /// Fewer than <paramref name="count"/> bytes where the stream ends. They are valid until the next call.
    /// </summary>
    public ReadOnlyMemory<byte> Read(int count)
    {
        var filled = 0;
        while (filled < count)
        {
            // Grown as bytes arrive, so that a false length costs no memory.
            if (filled == buffer.Length)
            {
                Array.Resize(ref buffer, 2 * filled);
            }

            var read = stream.Read(buffer, filled, Math.Min(count, buffer.Length) - filled);
            if (read == 0)
            {
                break;
            }

            filled += read;
        }

        Offset += filled;
        return buffer.AsMemory(0, filled);
    }

    /// <summary>
    /// Lets <paramref name="read"/> look at another part of the file, if there is a way there and back.
    /// </summary>
    /// <param name="offset">From the start or, if negative, from the end.</param>
    public void Visit(long offset, Action<RecordSource> read)
    {
        if (!stream.CanSeek)
        {
            return;
        }

        var here = stream.Position;
        var there = offset < 0 ? stream.Length + offset : here - Offset + offset;
        if (there >= 0 && there < stream.Length)
        {
            stream.Position = there;
            try
            {
                read(new RecordSource(stream));
            }
            finally
            {
                stream.Position = here;
            }
        }
    }
}
