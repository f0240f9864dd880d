using System.Buffers.Binary;
using System.IO.MemoryMappedFiles;
using Microsoft.Data.Sqlite;
using SQLitePCL;
using Tiller.Core;
using Tiller.Recording.Formats.Mcap;

namespace Tiller.Recording.Formats.Ros;

/// <summary>
/// One SQLite file of a ROS 2 bag, read in the order it was written. Nothing is created or changed beside it.
/// </summary>
internal static class Db3File
{
    // Options of sqlite3_db_config.
    private const int NoCheckpointOnClose = 1006;
    private const int EnableViews = 1015;

    // SQLite's file header.
    private const int HeaderBytes = 100;
    private const int PageSizeOffset = 16;
    private const int JournalModeOffset = 18;
    private const int PageCountOffset = 28;
    private const int MinPageBytes = 512;

    /// <summary>The header writes this size as 1, because its field has only 16 bits.</summary>
    private const int MaxPageBytes = 65536;

    /// <summary>Version 1 for both writing and reading, which means no write-ahead log.</summary>
    private const ushort RollbackJournal = 0x0101;

    /// <summary>Bounds the memory for a damaged table.</summary>
    private const int MaxTopics = 65536;

    /// <summary>No bag has this many messages, so a larger row id is damage, and a search ends here.</summary>
    private const long MaxRowId = 1L << 40;

    /// <param name="file">Names this file.</param>
    /// <param name="recording">Stands for the whole recording, of which the file may be one part.</param>
    public static IEnumerable<Entry> Read(string path, ReadContext file, ReadContext recording)
    {
        var hasLog = new FileInfo(path + "-wal") is { Exists: true, Length: > 0 };
        using var stream = OpenShared(path, file);
        var length = stream.Length;
        var (pageBytes, pages) = Pages(stream, file);
        var cutOff = length < pageBytes * pages;
        if (length < pageBytes)
        {
            file.WarnCutOff(length);
            yield break;
        }

        using var wholePages = cutOff && !hasLog ? Map(stream, length - length % pageBytes) : null;
        using var damage = new DamageCounter(file);
        using var database = new SqliteConnection(ConnectionString(path, hasLog));
        Dictionary<long, RosTopic?> topics;
        try
        {
            Open(database, wholePages);
            topics = Topics(database, recording.Wanted);
        }
        catch (SqliteException) when (cutOff)
        {
            file.WarnCutOff(length);
            yield break;
        }
        catch (SqliteException error)
        {
            throw new BadInputException(
                file.Name,
                $"it is not a ROS 2 bag, or its list of topics is damaged ({error.Message.TrimEnd('.')})"
            );
        }

        var decoder = new RosDecoder(recording, damage);
        foreach (var row in Rows(database, file, cutOff ? null : damage))
        {
            foreach (var entry in Decode(row, topics, decoder, damage))
            {
                yield return entry;
            }
        }

        if (cutOff)
        {
            file.WarnCutOff(length);
        }
    }

    /// <summary>Opens a file that a recorder may still be writing.</summary>
    public static FileStream OpenShared(string path, ReadContext file)
    {
        try
        {
            return new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException(file.Name, error.Message);
        }
    }

    private static (long Bytes, uint Count) Pages(Stream stream, ReadContext file)
    {
        var header = new RecordSource(stream).Read(HeaderBytes).Span;
        if (header.Length < HeaderBytes || !header.StartsWith("SQLite format 3\0"u8))
        {
            throw file.Fault(0, "it does not start as an SQLite database does");
        }

        var stored = BinaryPrimitives.ReadUInt16BigEndian(header[PageSizeOffset..]);
        long pageBytes = stored == 1 ? MaxPageBytes : stored;
        if (pageBytes < MinPageBytes)
        {
            throw file.Fault(PageSizeOffset, "its page size is damaged");
        }

        return (pageBytes, BinaryPrimitives.ReadUInt32BigEndian(header[PageCountOffset..]));
    }

    /// <summary>
    /// SQLite would fill up half a page with zeros and hand them out as data, so it is shown the whole pages only.
    /// </summary>
    private static MemoryMappedViewAccessor? Map(FileStream stream, long length)
    {
        try
        {
            using var map = MemoryMappedFile.CreateFromFile(
                stream,
                null,
                0,
                MemoryMappedFileAccess.CopyOnWrite,
                HandleInheritability.None,
                leaveOpen: true
            );
            var view = map.CreateViewAccessor(0, length, MemoryMappedFileAccess.CopyOnWrite);

            // A database in memory must not ask for a write-ahead log. The change stays in memory.
            view.Write(JournalModeOffset, RollbackJournal);
            return view;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A system may refuse to map more than its memory. Reading the file as it is risks one message, not all.
            return null;
        }
    }

    /// <summary>
    /// Even a read-only connection makes -wal and -shm files, unless the database is declared immutable. That would
    /// hide the messages in a log that a dead recorder left, so a log is read without locks, which keeps its index in
    /// memory.
    /// </summary>
    private static string ConnectionString(string path, bool hasLog)
    {
        var segments = Path.GetFullPath(path).Split(Path.DirectorySeparatorChar).Select(Uri.EscapeDataString);
        var withoutLocks = OperatingSystem.IsWindows() ? "vfs=win32-none" : "vfs=unix-none";
        var option = hasLog ? withoutLocks : "immutable=1";
        var uri = $"file://{(OperatingSystem.IsWindows() ? "/" : "")}{string.Join('/', segments)}?{option}";
        return new SqliteConnectionStringBuilder
        {
            DataSource = uri,
            Mode = SqliteOpenMode.ReadOnly,
            Pooling = false,
        }.ToString();
    }

    private static void Open(SqliteConnection database, MemoryMappedViewAccessor? wholePages)
    {
        database.Open();
        raw.sqlite3_limit(database.Handle, raw.SQLITE_LIMIT_LENGTH, ReadContext.MaxRecordBytes);
        raw.sqlite3_db_config(database.Handle, NoCheckpointOnClose, 1, out _);

        // A view in place of a table could compute for ever.
        raw.sqlite3_db_config(database.Handle, EnableViews, 0, out _);

        // Only with writable_schema does SQLite accept a file that is shorter than its header says.
        using var command = database.CreateCommand();
        command.CommandText =
            "PRAGMA locking_mode = EXCLUSIVE; PRAGMA writable_schema = ON; PRAGMA cell_size_check = ON";
        command.ExecuteNonQuery();
        if (wholePages is { Capacity: var length })
        {
            var start = wholePages.SafeMemoryMappedViewHandle.DangerousGetHandle();
            SqliteException.ThrowExceptionForRC(
                raw.sqlite3_deserialize(
                    database.Handle,
                    "main",
                    start,
                    length,
                    length,
                    raw.SQLITE_DESERIALIZE_READONLY
                ),
                database.Handle
            );
        }
    }

    private static Dictionary<long, RosTopic?> Topics(SqliteConnection database, Content wanted)
    {
        using var command = database.CreateCommand();
        command.CommandText =
            "SELECT ifnull(id, 0), ifnull(name, ''), ifnull(type, ''), ifnull(serialization_format, '') "
            + $"FROM topics LIMIT {MaxTopics}";
        using var rows = command.ExecuteReader();
        Dictionary<long, RosTopic?> topics = [];
        while (rows.Read())
        {
            topics[rows.GetInt64(0)] = RosTopic.Of(rows.GetString(1), rows.GetString(2), rows.GetString(3), wanted);
        }

        return topics;
    }

    /// <summary>
    /// After a row that SQLite cannot reach, goes on further and further ahead until it can reach one.
    /// </summary>
    private static IEnumerable<sqlite3_stmt> Rows(SqliteConnection database, ReadContext file, DamageCounter? damage)
    {
        // The low-level calls give a message's bytes without a copy, and report damage without exceptions.
        var status = raw.sqlite3_prepare_v2(
            database.Handle,
            "SELECT rowid, topic_id, timestamp, data FROM messages WHERE rowid >= ? ORDER BY rowid",
            out var prepared
        );
        using var query = prepared;
        if (status != raw.SQLITE_OK)
        {
            throw new BadInputException(file.Name, "it is not a ROS 2 bag: it has no readable table of messages");
        }

        // Each leap is a quarter longer than the last, so that a large hole takes few tries.
        for (long next = 0, leap = 1; leap < MaxRowId; next += leap, leap += leap / 4 + 1)
        {
            raw.sqlite3_reset(query);
            raw.sqlite3_bind_int64(query, 1, next);
            for (status = raw.sqlite3_step(query); status == raw.SQLITE_ROW; status = raw.sqlite3_step(query))
            {
                var id = raw.sqlite3_column_int64(query, 0);
                if (id < next || id >= MaxRowId)
                {
                    break;
                }

                next = id + 1;
                leap = 1;
                yield return query;
            }

            if (status == raw.SQLITE_DONE)
            {
                yield break;
            }

            if (status == raw.SQLITE_TOOBIG)
            {
                throw new BadInputException(
                    file.Name,
                    $"message {next}",
                    $"its length in bytes is past the limit of {ReadContext.MaxRecordBytes}"
                );
            }

            if (leap == 1)
            {
                damage?.Add($"message {next}", "a page of the database is unreadable");
            }
        }
    }

    private static IReadOnlyList<Entry> Decode(
        sqlite3_stmt row,
        Dictionary<long, RosTopic?> topics,
        RosDecoder decoder,
        DamageCounter damage
    )
    {
        var id = raw.sqlite3_column_int64(row, 0);
        if (!topics.TryGetValue(raw.sqlite3_column_int64(row, 1), out var topic))
        {
            damage.Add($"message {id}", "it is on an unknown topic");
        }

        var time = RosDecoder.Seconds((ulong)Math.Max(0, raw.sqlite3_column_int64(row, 2)));
        return topic is null ? [] : decoder.Decode(topic, time, raw.sqlite3_column_blob(row, 3), ("message", id));
    }
}
