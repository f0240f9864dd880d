using System.Buffers.Binary;
using System.Text;
using Tiller.Protocols;

namespace Tiller.Recording.Tests;

/// <summary>Small files of each format, built byte by byte.</summary>
internal static class SampleFiles
{
    public static readonly (float X, float Y, float Z)[] Points =
    [
        (1.5f, -2.25f, 0.125f),
        (10, 20, -1.75f),
        (-3, 4, 5),
    ];

    public static byte[] Sentence(int second, double minutes = 14.5)
    {
        var body = FormattableString.Invariant(
            $"GPGGA,1200{second:00}.00,37{minutes:00.000000},N,12646.400000,E,4,12,0.8,30.0,M,,M,,"
        );
        return Encoding.ASCII.GetBytes($"${body}*{Nmea.Checksum(Encoding.ASCII.GetBytes(body)):X2}\r\n");
    }

    /// <summary>
    /// A VLP-16 at 600 rpm in a round room of 5 m radius, which calls itself an HDL-32E as old firmware does.
    /// </summary>
    public static byte[] Packet(int index)
    {
        var packet = new byte[1206];
        for (var block = 0; block < 12; block++)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(
                packet.AsSpan(100 * block),
                0xEEFF | (uint)((12 * index + block) * 40 % 36000) << 16
            );
            for (var channel = 0; channel < 32; channel++)
            {
                BinaryPrimitives.WriteUInt16LittleEndian(packet.AsSpan(100 * block + 4 + 3 * channel), 2500);
            }
        }

        BinaryPrimitives.WriteUInt32LittleEndian(packet.AsSpan(1200), (uint)(index * 1327.104));
        (packet[1204], packet[1205]) = (0x37, 0x21);
        return packet;
    }

    public static byte[] Capture(
        IEnumerable<byte[]> datagrams,
        bool nextGeneration = false,
        bool bigEndian = false,
        int linkType = 1,
        bool vlan = false
    )
    {
        byte[] U32(long value) =>
            bigEndian ? [.. BitConverter.GetBytes((uint)value).Reverse()] : BitConverter.GetBytes((uint)value);
        byte[] Pair(int first, int second) => U32(bigEndian ? first << 16 | second : second << 16 | first);
        byte[] Block(uint type, byte[] body) =>
            [
                .. U32(type),
                .. U32(12 + (body.Length + 3 & ~3)),
                .. body,
                .. new byte[-body.Length & 3],
                .. U32(12 + (body.Length + 3 & ~3)),
            ];
        byte[] link = linkType switch
        {
            1 => vlan ? [.. new byte[12], 0x81, 0, 0, 5, 8, 0] : [.. new byte[12], 8, 0],
            113 => [.. new byte[14], 8, 0],
            276 => [8, 0, .. new byte[18]],
            _ => [2, 0, 0, 0],
        };
        List<byte> file = nextGeneration
            ?
            [
                .. Block(0x0A0D0D0A, [.. U32(0x1A2B3C4D), .. Pair(1, 0), .. new byte[8]]),
                .. Block(1, [.. Pair(linkType, 0), .. U32(65535), .. Pair(9, 1), 9, 0, 0, 0, .. U32(0)]),
            ]
            : [.. U32(0xA1B23C4D), .. Pair(2, 4), .. new byte[8], .. U32(65535), .. U32(linkType)];
        foreach (var (index, datagram) in datagrams.Index())
        {
            var length = datagram.Length + 8;
            byte[] frame =
            [
                .. link,
                0x45,
                .. new byte[8],
                17,
                0,
                0,
                127,
                0,
                0,
                1,
                127,
                0,
                0,
                1,
                9,
                64,
                9,
                64,
                (byte)(length >> 8),
                (byte)length,
                0,
                0,
                .. datagram,
            ];
            byte[] record =
            [
                .. U32(0),
                .. U32(index * 1_327_104),
                .. U32(frame.Length),
                .. U32(frame.Length),
                .. frame,
            ];
            file.AddRange(nextGeneration ? Block(6, [.. U32(0), .. record]) : record);
        }

        return [.. file];
    }

    public static byte[] Kitti() =>
        [.. Points.SelectMany(p => new[] { p.X, p.Y, p.Z, 0.5f }).SelectMany(BitConverter.GetBytes)];

    /// <summary>With padding, a double and an integer intensity among the fields.</summary>
    public static byte[] Pcd(string encoding)
    {
        var header = Encoding.ASCII.GetBytes(
            "# .PCD v0.7\nVERSION .7\nFIELDS intensity x _ y z\nSIZE 2 4 1 8 4\nTYPE U F U F F\n"
                + $"COUNT 1 1 3 1 1\nWIDTH 3\nHEIGHT 1\nPOINTS 3\nDATA {encoding}\n"
        );
        var fields = Points
            .Select(p =>
                new[]
                {
                    BitConverter.GetBytes((ushort)300),
                    BitConverter.GetBytes(p.X),
                    new byte[3],
                    BitConverter.GetBytes((double)p.Y),
                    BitConverter.GetBytes(p.Z),
                }
            )
            .ToList();
        byte[] columns = [.. Enumerable.Range(0, 5).SelectMany(field => fields.SelectMany(point => point[field]))];

        // The three equal intensities are one literal and an overlapping repeat.
        byte[] packed =
        [
            1,
            .. columns[..2],
            2 << 5,
            1,
            .. columns[6..].Chunk(32).SelectMany(run => run.Prepend((byte)(run.Length - 1))),
        ];
        return encoding switch
        {
            "ascii" =>
            [
                .. header,
                .. Encoding.ASCII.GetBytes(
                    string.Concat(Points.Select(p => FormattableString.Invariant($"300 {p.X} 0 0 0 {p.Y} {p.Z}\r\n")))
                ),
            ],
            "binary" => [.. header, .. fields.SelectMany(point => point.SelectMany(bytes => bytes)), .. new byte[100]],
            _ =>
            [
                .. header,
                .. BitConverter.GetBytes(packed.Length),
                .. BitConverter.GetBytes(columns.Length),
                .. packed,
            ],
        };
    }
}
