namespace Tiller.Recording.Formats.Clouds;

/// <summary>Expands LZF, the compression of PCD files.</summary>
internal static class Lzf
{
    /// <summary>Three bytes can stand for 264.</summary>
    public const int MaxRatio = 88;

    /// <returns>How many bytes came out, which is fewer if the input is cut off; null if it is damaged.</returns>
    public static int? Expand(ReadOnlySpan<byte> input, Span<byte> output)
    {
        var (from, to) = (0, 0);
        while (from < input.Length)
        {
            int control = input[from++];
            if (control < 32)
            {
                var run = Math.Min(control + 1, input.Length - from);
                if (!input.Slice(from, run).TryCopyTo(output[to..]))
                {
                    return null;
                }

                (from, to) = (from + run, to + run);
                continue;
            }

            var length = control >> 5;
            if (from + (length == 7 ? 2 : 1) > input.Length)
            {
                break;
            }

            length += 2 + (length == 7 ? input[from++] : 0);
            var back = 256 * (control & 31) + input[from++] + 1;
            if (back > to || to + length > output.Length)
            {
                return null;
            }

            // One at a time, since a repeat may overlap what it copies.
            for (var end = to + length; to < end; to++)
            {
                output[to] = output[to - back];
            }
        }

        return to;
    }
}
