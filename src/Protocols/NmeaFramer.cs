using System.Globalization;

namespace Tiller.Protocols;

/// <summary>
/// Finds sentences with a correct checksum in a stream that may be cut anywhere and mixed with binary messages.
/// </summary>
internal sealed class NmeaFramer
{
    /// <summary>The standard allows 82 characters; precise receivers send more.</summary>
    private const int MaxLength = 256;

    private const int Outside = -1;

    private readonly byte[] buffer = new byte[MaxLength];
    private int length = Outside;

    /// <summary>Sentences that began, and were then cut short or failed their checksum.</summary>
    public long Dropped { get; private set; }

    /// <summary>A sentence has begun and not ended.</summary>
    public bool InSentence => length != Outside;

    /// <returns>
    /// The text between $ and * when this byte completes a sentence, valid until the next call; otherwise nothing.
    /// </returns>
    public ReadOnlySpan<byte> Push(byte value)
    {
        if (value is (byte)'$' or < (byte)' ' or > (byte)'~' || length is Outside or MaxLength)
        {
            Dropped += length == Outside ? 0 : 1;
            length = value == '$' ? 0 : Outside;
            return [];
        }

        buffer[length++] = value;
        if (length < 3 || buffer[length - 3] != '*')
        {
            return [];
        }

        var body = buffer.AsSpan(0, length - 3);
        var intact =
            byte.TryParse(
                buffer.AsSpan(length - 2, 2),
                NumberStyles.AllowHexSpecifier,
                CultureInfo.InvariantCulture,
                out var checksum
            )
            && checksum == Nmea.Checksum(body);
        length = Outside;
        Dropped += intact ? 0 : 1;
        return intact ? body : [];
    }
}
