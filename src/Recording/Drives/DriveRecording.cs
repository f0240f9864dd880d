using MessagePack;
using Tiller.Core;
using Tiller.Recording.Formats;
using Tiller.Recording.Formats.Mcap;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Recording.Drives;

/// <summary>A file that <see cref="Recorder"/> wrote, read from the front, so that it needs no index.</summary>
internal sealed class DriveRecording
{
    /// <summary>It differs only in its <see cref="EnvelopeFraming"/>.</summary>
    private const string FirstFormat = "1";

    private readonly string path;
    private readonly WireContracts contracts;
    private readonly Action<string> warn;

    public DriveRecording(string path, Action<string> warn, StageTable? table = null)
    {
        this.path = path;
        this.warn = warn;
        contracts = new(table ?? Stages.Table);
        foreach (var record in Records(_ => { }).TakeWhile(record => record is not McapMessage))
        {
            if (record is McapMetadata { Name: Recorder.MetadataName, Values: var values })
            {
                var format = values.GetValueOrDefault("format");
                if (format is not (FirstFormat or Recorder.Format))
                {
                    throw new BadInputException(path, $"it has format {format}, and needs a newer Tiller");
                }

                IsLockStep = values.GetValueOrDefault("mode") == Recorder.LockStep;
            }
            else if (record is McapAttachment { Name: Recorder.SetupName } attached)
            {
                Setup = Decode(attached.Data, 0).Body as SetupMessage;
            }
        }

        if (Setup is null)
        {
            throw new BadInputException(
                path,
                "it was not recorded by Tiller with --record. For other recordings there is tiller perceive"
            );
        }
    }

    public bool IsLockStep { get; }

    public SetupMessage? Setup { get; }

    /// <summary>Whether a file is an MCAP file that <see cref="Recorder"/> wrote.</summary>
    public static bool Recognises(string path)
    {
        if (!File.Exists(path))
        {
            return false;
        }

        using var file = Open(path);
        Span<byte> head = stackalloc byte[5];
        file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        file.Position = 0;
        return head[1..].SequenceEqual("MCAP"u8)
            && McapReader
                .Read(file, new ReadContext(path, _ => { }))
                .TakeWhile(record => record is not McapMessage)
                .Any(record => record is McapMetadata { Name: Recorder.MetadataName });
    }

    /// <summary>All that was recorded, in order, each with its time as <see cref="MessageEnvelope.SentAt"/>.</summary>
    public IEnumerable<MessageEnvelope> Messages() =>
        Records(warn)
            .OfType<McapMessage>()
            .Where(message => message.Channel.Topic.StartsWith(Recorder.TopicPrefix, StringComparison.Ordinal))
            .Select(message =>
                Decode(EnvelopeFraming.Unwrap(message.Data, message.Channel.MessageEncoding), message.Offset)
            );

    private IEnumerable<McapRecord> Records(Action<string> onWarning)
    {
        using var file = Open(path);
        foreach (var record in McapReader.Read(file, new ReadContext(path, onWarning)))
        {
            yield return record;
        }
    }

    private static FileStream Open(string path)
    {
        try
        {
            return new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(path, $"cannot be read: {error.Message}");
        }
    }

    private MessageEnvelope Decode(ReadOnlyMemory<byte> bytes, long offset)
    {
        try
        {
            return contracts.Decode(bytes);
        }
        catch (MessagePackSerializationException error)
        {
            throw new BadInputException(
                path,
                $"byte {offset}",
                $"a message cannot be read: {error.GetBaseException().Message}"
            );
        }
    }
}
