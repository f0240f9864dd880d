using System.Globalization;

namespace Tiller.Protocols;

/// <summary>
/// Finds sentences with a correct checksum in a stream that may be cut anywhere and mixed with binary messages.
/// </summary>
internal sealed class NmeaFramer
{
    /// <summary>The standard allows 82 characters; precise receivers send more.</summary>
    private const int MaxLength = 256;

    /// <summary>A sentence ends with * and two hexadecimal digits.</summary>
    private const int ChecksumDigits = 2;

    /// <summary>The length while no sentence has begun.</summary>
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
        var isStart = value == '$';
        var isPrintable = value is >= (byte)' ' and <= (byte)'~';
        if (isStart || !isPrintable || !InSentence || length == MaxLength)
        {
            Dropped += InSentence ? 1 : 0;
            length = isStart ? 0 : Outside;
            return [];
        }

        buffer[length++] = value;
        var bodyLength = length - ChecksumDigits - 1;
        if (bodyLength < 0 || buffer[bodyLength] != '*')
        {
            return [];
        }

        var body = buffer.AsSpan(0, bodyLength);
        var digits = buffer.AsSpan(bodyLength + 1, ChecksumDigits);
        var isIntact =
            byte.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var checksum)
            && checksum == Nmea.Checksum(body);
        length = Outside;
        Dropped += isIntact ? 0 : 1;
        return isIntact ? body : [];
    }
}
