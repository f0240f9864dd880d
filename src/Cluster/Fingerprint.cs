using System.Buffers;
using System.Security.Cryptography;
using MessagePack;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Cluster;

/// <summary>
/// A hash of all that a plan depends on. It is taken of the serialised form, so a new field counts by itself.
/// </summary>
internal static class Fingerprint
{
    /// <summary>Numbers are rounded to this, since the last digits of a sine may differ from PC to PC.</summary>
    private const double Resolution = 1e-4;

    public static string Of(StackSetup setup)
    {
        // The choice of planner travels in each plan, and a plug-in may lie in another folder on each PC.
        var planning = setup.Settings.Planning with { Planner = null, PlugIns = [] };
        var bytes = new ArrayBufferWriter<byte>();
        MessagePackSerializer.Serialize(bytes, setup.Vehicle, ContractResolver.Options);
        MessagePackSerializer.Serialize(bytes, setup.Frame, ContractResolver.Options);
        MessagePackSerializer.Serialize(bytes, setup.Course, ContractResolver.Options);
        MessagePackSerializer.Serialize(bytes, planning, ContractResolver.Options);
        return Convert.ToHexString(SHA256.HashData(Rounded(bytes.WrittenMemory)))[..12];
    }

    private static ReadOnlySpan<byte> Rounded(ReadOnlyMemory<byte> bytes)
    {
        var rounded = new ArrayBufferWriter<byte>();
        var reader = new MessagePackReader(bytes);
        var writer = new MessagePackWriter(rounded);
        while (!reader.End)
        {
            switch (reader.NextMessagePackType)
            {
                case MessagePackType.Array:
                    writer.WriteArrayHeader(reader.ReadArrayHeader());
                    break;
                case MessagePackType.Map:
                    writer.WriteMapHeader(reader.ReadMapHeader());
                    break;
                case MessagePackType.Float:
                    // Adding zero turns -0 into 0.
                    writer.Write(Math.Round(reader.ReadDouble() / Resolution) + 0.0);
                    break;
                default:
                    writer.WriteRaw(reader.ReadRaw());
                    break;
            }
        }

        writer.Flush();
        return rounded.WrittenSpan;
    }
}
