namespace Tiller.Protocols.Ports;

/// <summary>
/// Reads a source, and drops what has waited in it. Data is stamped when it is read, so after a stall of the process,
/// or behind a consumer that cannot keep up, old data would look new.
/// </summary>
/// <param name="now">The clock that the data is stamped by.</param>
internal sealed class FreshReader(IByteSource source, Func<double> now)
{
    /// <summary>
    /// The most that data may have waited, in seconds. A read of an empty source waits less than this.
    /// </summary>
    private const double MaxWait = 0.25;

    /// <summary>More reads than any buffer needs, so that a flood cannot keep the caller for ever.</summary>
    private const int MaxDrainReads = 10_000;

    /// <summary>Data in the source is no older than this.</summary>
    private double lastEmptyTime = now();

    /// <returns>How many bytes came; none if the source was empty, or held only what may be old.</returns>
    /// <exception cref="IOException">The device has gone.</exception>
    public int Read(byte[] buffer)
    {
        var count = source.Read(buffer);
        if (now() - lastEmptyTime > MaxWait)
        {
            for (var i = 0; i < MaxDrainReads && source.HasMore; i++)
            {
                source.Read(buffer);
            }

            count = 0;
        }

        if (count == 0 || !source.HasMore)
        {
            lastEmptyTime = now();
        }

        return count;
    }
}
