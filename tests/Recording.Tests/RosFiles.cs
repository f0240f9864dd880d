using System.IO.Hashing;
using System.Text;
using ICSharpCode.SharpZipLib.BZip2;
using K4os.Compression.LZ4.Streams;
using Microsoft.Data.Sqlite;
using Tiller.Recording.Formats.Mcap;
using Tiller.Recording.Formats.Ros;

namespace Tiller.Recording.Tests;

/// <summary>
/// Builds small recordings. Each holds its samples twice, at 1 s and at 2 s, and describes them before the first only.
/// </summary>
internal static class RosFiles
{
    public static byte[] Bag(string compression, RosSample[] samples, long? declaredSize = null)
    {
        byte[] connections =
        [
            .. samples.SelectMany(
                (sample, i) =>
                    BagRecord(
                        7,
                        Fields(("type", Encoding.UTF8.GetBytes(sample.Type))),
                        ("conn", U32(i)),
                        ("topic", Encoding.UTF8.GetBytes($"/{i}"))
                    )
            ),
        ];
        byte[] Messages(int second) =>
            [
                .. samples.SelectMany(
                    (sample, i) => BagRecord(2, sample.Bytes, ("conn", U32(i)), ("time", U32(second, 0)))
                ),
            ];
        byte[] Chunk(byte[] plain) =>
            BagRecord(
                5,
                Compress(compression, plain),
                ("compression", Encoding.UTF8.GetBytes(compression)),
                ("size", U32(declaredSize ?? plain.Length))
            );
        byte[] Start(long index) =>
            [.. Ros1Bag.Magic, .. BagRecord(3, [], ("index_pos", U32(index, 0)), ("chunk_count", U32(2)))];
        byte[] chunks = [.. Chunk([.. connections, .. Messages(1)]), .. Chunk(Messages(2))];
        return
        [
            .. Start(Start(0).Length + chunks.Length),
            .. chunks,
            .. connections,
            .. BagRecord(6, [0]),
            .. BagRecord(6, [0]),
        ];
    }

    public static byte[] BagRecord(byte op, byte[] data, params (string, byte[])[] fields) =>
        new RosBytes().Counted(Fields([("op", [op]), .. fields])).Counted(data).Done;

    /// <param name="compression">Null for no chunks.</param>
    public static byte[] Mcap(
        string compression,
        RosSample[] samples,
        bool cdr = true,
        long? declaredSize = null,
        byte[] extra = null
    )
    {
        byte[] definitions =
        [
            .. samples.SelectMany(
                (sample, i) =>
                    (byte[])
                        [
                            .. McapRecord(3, new RosBytes().U16(i + 1).Text(sample.Type).Text("msg").Text("").Done),
                            .. McapRecord(
                                4,
                                new RosBytes().U16(i).U16(i + 1).Text($"/{i}").Text(cdr ? "cdr" : "ros1").U32(0).Done
                            ),
                        ]
            ),
        ];
        byte[] Messages(long second) =>
            [
                .. samples.SelectMany(
                    (sample, i) =>
                        McapRecord(
                            5,
                            new RosBytes().U16(i).U32(0).U64(second * 1_000_000_000, 0).Raw(sample.Bytes).Done
                        )
                ),
            ];
        byte[] Chunk(byte[] plain)
        {
            if (compression is null)
            {
                return plain;
            }

            var stored = Compress(compression, plain);
            return McapRecord(
                6,
                new RosBytes()
                    .U64(0, 0, declaredSize ?? plain.Length)
                    .U32(Crc32.HashToUInt32(plain))
                    .Text(compression)
                    .U64(stored.Length)
                    .Raw(stored)
                    .Done
            );
        }

        byte[] data =
        [
            .. McapReader.Magic,
            .. McapRecord(1, new RosBytes().Text("").Text("test").Done),
            .. Chunk([.. definitions, .. Messages(1)]),
            .. Chunk(Messages(2)),
            .. extra ?? [],
        ];
        data = [.. data, .. McapRecord(15, U32(Crc32.HashToUInt32(data)))];
        return
        [
            .. data,
            .. definitions,
            .. McapRecord(2, new RosBytes().U64(data.Length, 0).U32(0).Done),
            .. McapReader.Magic,
        ];
    }

    public static byte[] McapRecord(byte opcode, byte[] body) =>
        new RosBytes().Raw(opcode).U64(body.Length).Raw(body).Done;

    /// <returns>The connection, still open, as a recorder that dies leaves it.</returns>
    public static SqliteConnection Db3(
        string path,
        RosSample[] samples,
        string journal = "OFF",
        int firstSecond = 1,
        int rounds = 2
    )
    {
        var database = new SqliteConnection(
            new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString()
        );
        database.Open();
        using var command = database.CreateCommand();
        var topics = samples.Select(
            (sample, i) => $"INSERT INTO topics VALUES({i + 1}, '/{i}', '{sample.Type.Replace("/", "/msg/")}', 'cdr');"
        );
        var messages =
            from second in Enumerable.Range(firstSecond, rounds)
            from sample in samples.Index()
            let data = Convert.ToHexString(sample.Item.Bytes)
            select $"INSERT INTO messages VALUES(NULL, {sample.Index + 1}, {second}000000000, x'{data}');";
        command.CommandText = $"""
            PRAGMA page_size = 1024; PRAGMA synchronous = OFF; PRAGMA journal_mode = {journal}; BEGIN;
            CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT, serialization_format TEXT);
            CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER, data BLOB);
            {string.Concat(topics)}
            {string.Concat(messages)}
            COMMIT;
            """;
        command.ExecuteNonQuery();
        return database;
    }

    private static byte[] U32(params long[] values) => new RosBytes().U32(values).Done;

    private static byte[] Fields(params (string Name, byte[] Value)[] fields) =>
        [
            .. fields.SelectMany(field =>
                new RosBytes().Counted([.. Encoding.UTF8.GetBytes(field.Name + "="), .. field.Value]).Done
            ),
        ];

    private static byte[] Compress(string compression, byte[] plain)
    {
        var stored = new MemoryStream();
        using (
            Stream encoder = compression switch
            {
                "lz4" => LZ4Stream.Encode(stored, new LZ4EncoderSettings { ContentChecksum = true }),
                "bz2" => new BZip2OutputStream(stored, 1),
                "zstd" => new ZstdSharp.CompressionStream(stored),
                _ => stored,
            }
        )
        {
            encoder.Write(plain);
        }

        return stored.ToArray();
    }
}
