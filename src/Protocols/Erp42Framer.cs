namespace Tiller.Protocols;

/// <summary>
/// Finds frames of one length in a stream that may begin anywhere and lose bytes, with a sliding window. CR LF occurs
/// inside frames too, so the stream cannot be split into lines.
/// </summary>
internal sealed class Erp42Framer(int length, Erp42Dialect? dialect = null)
{
    private readonly byte[] window = new byte[length];
    private int filled;

    /// <summary>Bytes that belonged to no frame.</summary>
    public long Skipped { get; private set; }

    /// <returns>The frame that this byte completes, if any.</returns>
    public Erp42Frame? Push(byte value)
    {
        if (filled == length)
        {
            window.AsSpan(1).CopyTo(window);
            filled--;
            Skipped++;
        }

        window[filled++] = value;
        if (filled < length || Erp42Frame.Decode(window, dialect) is not { } frame)
        {
            return null;
        }

        filled = 0;
        return frame;
    }
}
