using System.Text;
using System.Text.Unicode;

namespace Tiller.Core.Text;

/// <summary>The one place that opens and decodes a user's text file, however it was saved.</summary>
internal static class TextFile
{
    private const int KoreanCodePage = 949;
    private const int WesternCodePage = 1252;
    private const int BufferBytes = 65536;

    /// <summary>An encoding without a mark is detected from this many bytes at the start.</summary>
    private const int SampleBytes = 4096;

    private static readonly Encoding Utf32BigEndian = new UTF32Encoding(bigEndian: true, byteOrderMark: true);

    /// <summary>The mark of UTF-32 begins like that of UTF-16, so it comes first.</summary>
    private static readonly Encoding[] Marked =
    [
        Encoding.UTF32,
        Utf32BigEndian,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
        Encoding.UTF8,
    ];

    private static ReadOnlySpan<byte> ZipMagic => "PK\x03\x04"u8;

    /// <summary>The start of an OLE compound file, such as an .xls workbook.</summary>
    private static ReadOnlySpan<byte> CompoundFileMagic => [0xD0, 0xCF, 0x11, 0xE0];

    /// <returns>The text, without a byte-order mark, and with every line break as \n.</returns>
    public static string Read(string path, long maxBytes)
    {
        var bytes = ReadBytes(path, maxBytes);
        if (bytes.AsSpan().StartsWith(ZipMagic) || bytes.AsSpan().StartsWith(CompoundFileMagic))
        {
            throw new BadInputException(path, "is a workbook or an archive, not text. Save it as CSV or unpack it.");
        }

        // A power cut leaves NULs at the end of a log, and old DOS tools end a file with Ctrl-Z.
        var text = Decode(bytes).TrimEnd('\0', '\x1A').Replace("\uFEFF", "", StringComparison.Ordinal);
        if (text.AsSpan().ContainsAnyInRange('\0', '\b'))
        {
            throw new BadInputException(path, "is a binary file, not text.");
        }

        return text.Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');
    }

    private static byte[] ReadBytes(string path, long maxBytes)
    {
        if (Directory.Exists(path))
        {
            throw new BadInputException(path, "is a folder, not a file.");
        }

        try
        {
            // A pipe has no length, so the limit is also checked while reading.
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            var length = file.CanSeek ? file.Length : 0;
            using var content = new MemoryStream(length <= maxBytes ? (int)length : 0);
            var buffer = new byte[BufferBytes];
            while (Math.Max(length, content.Length) <= maxBytes)
            {
                var count = file.Read(buffer);
                if (count == 0)
                {
                    return content.ToArray();
                }

                content.Write(buffer, 0, count);
            }

            throw new BadInputException(path, $"is larger than the limit of {maxBytes / (double)(1 << 20):0.###} MB.");
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new BadInputException(path, "no such file.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(path, $"cannot be read. {error.Message}");
        }
    }

    private static string Decode(byte[] bytes)
    {
        var marked = Array.Find(Marked, encoding => bytes.AsSpan().StartsWith(encoding.Preamble));
        var unicode = marked ?? WideEncoding(bytes);
        if (unicode is not null)
        {
            return unicode.GetString(bytes);
        }

        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        // Nothing marks a code page. A wrong guess garbles titles and comments, but digits are ASCII in them all.
        var pages = CodePagesEncodingProvider.Instance;
        try
        {
            return pages
                .GetEncoding(KoreanCodePage, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)!
                .GetString(bytes);
        }
        catch (DecoderFallbackException)
        {
            return pages.GetEncoding(WesternCodePage)!.GetString(bytes);
        }
    }

    /// <summary>Unmarked UTF-16 and UTF-32 show by where the zero bytes of their ASCII characters fall.</summary>
    private static Encoding? WideEncoding(ReadOnlySpan<byte> bytes)
    {
        var sample = bytes[..Math.Min(bytes.Length, SampleBytes)].TrimEnd((byte)0);
        var zeros = new int[4];
        for (var i = 0; i < sample.Length; i++)
        {
            zeros[i % 4] += sample[i] == 0 ? 1 : 0;
        }

        // Each of the four positions has a quarter of the bytes.
        var half = sample.Length / 4 / 2;
        return (zeros[0] > half, zeros[1] > half, zeros[2] > half, zeros[3] > half) switch
        {
            (false, true, true, true) => Encoding.UTF32,
            (true, true, true, false) => Utf32BigEndian,
            (false, true, false, true) => Encoding.Unicode,
            (true, false, true, false) => Encoding.BigEndianUnicode,
            _ => null,
        };
    }
}
