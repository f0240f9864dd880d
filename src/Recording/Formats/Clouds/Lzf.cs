namespace Tiller.Recording.Formats.Clouds;

/// <summary>Expands LZF, the compression of PCD files.</summary>
internal static class Lzf
{
    /// <summary>Three bytes can stand for 264.</summary>
    public const int MaxRatio = 88;

    /// <summary>A control byte below this begins a run of literal bytes, and any other a back-reference.</summary>
    private const int FirstReference = 32;

    /// <summary>This value in a back-reference's top three bits means that one more byte adds to its length.</summary>
    private const int ExtendedLength = 7;

    /// <summary>A back-reference's length is stored less this.</summary>
    private const int LengthBias = 2;

    /// <returns>How many bytes came out, which is fewer if the input is cut off; null if it is damaged.</returns>
    public static int? Expand(ReadOnlySpan<byte> input, Span<byte> output)
    {
        var from = 0;
        var to = 0;
        while (from < input.Length)
        {
            int control = input[from++];
            if (control < FirstReference)
            {
                var run = Math.Min(control + 1, input.Length - from);
                if (!input.Slice(from, run).TryCopyTo(output[to..]))
                {
                    return null;
                }

                from += run;
                to += run;
                continue;
            }

            var length = control >> 5;
            var isExtended = length == ExtendedLength;
            if (from + (isExtended ? 2 : 1) > input.Length)
            {
                break;
            }

            if (isExtended)
            {
                length += input[from++];
            }

            length += LengthBias;
            var distance = ((control & 0x1F) << 8) + input[from++] + 1;
            if (distance > to || to + length > output.Length)
            {
                return null;
            }

            // One at a time, since a repeat may overlap what it copies.
            for (var end = to + length; to < end; to++)
            {
                output[to] = output[to - distance];
            }
        }

        return to;
    }
}
