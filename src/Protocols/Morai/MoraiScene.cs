using System.Numerics;
using Tiller.Core.Messages;

namespace Tiller.Protocols.Morai;

/// <param name="Type">0 a pedestrian, 1 a vehicle, 2 a static object.</param>
/// <param name="Size">Length, width and height.</param>
internal sealed record MoraiObject(
    int Id,
    int Type,
    Vector3 Position,
    float HeadingDegrees,
    Vector3 Size,
    Vector3 VelocityKmh
);

/// <summary>MORAI's words on the world round the car: traffic lights, collisions and objects.</summary>
internal static class MoraiScene
{
    private const int Red = 1,
        Yellow = 4,
        Green = 16;

    private static ReadOnlySpan<byte> LightName => "#TrafficLight$"u8;

    private static ReadOnlySpan<byte> CollisionName => "#CollisionData$"u8;

    /// <summary>
    /// The nearest light. Lamps combine, and the strictest counts; a left arrow alone does not let the car on.
    /// </summary>
    public static (string Id, SignalColour Colour)? DecodeLight(ReadOnlySpan<byte> bytes) =>
        !MoraiEnvelope.Is(bytes, LightName, 48)
            ? null
            : (
                bytes.Text(30, 12),
                bytes.Short(44) switch
                {
                    < 0 => SignalColour.Unknown,
                    var lamps when (lamps & Red) != 0 => SignalColour.Red,
                    var lamps when (lamps & Yellow) != 0 => SignalColour.Yellow,
                    var lamps => (lamps & Green) != 0 ? SignalColour.Green : SignalColour.Unknown,
                }
            );

    public static byte[] EncodeLight(string id, SignalColour colour)
    {
        var bytes = MoraiEnvelope.Blank(LightName, 48);
        System.Text.Encoding.ASCII.GetBytes(id.PadRight(12).AsSpan(0, 12), bytes.AsSpan(30));
        bytes.PutShort(
            44,
            colour switch
            {
                SignalColour.Red => Red,
                SignalColour.Yellow => Yellow,
                SignalColour.Green => Green,
                _ => -1,
            }
        );
        return bytes;
    }

    /// <summary>The ids of what the car touches. These packets also come when it touches nothing.</summary>
    public static List<int>? DecodeCollisions(ReadOnlySpan<byte> bytes)
    {
        if (!MoraiEnvelope.Is(bytes, CollisionName, 181))
        {
            return null;
        }

        List<int> hits = [];
        for (var at = 39; at < 179; at += 28)
        {
            if (bytes.Short(at) >= 0 && bytes.Slice(at, 16).ContainsAnyExcept((byte)0))
            {
                hits.Add(bytes.Short(at + 2));
            }
        }

        return hits;
    }

    public static byte[] EncodeCollisions(bool hit)
    {
        var bytes = MoraiEnvelope.Blank(CollisionName, 181);
        bytes.PutShort(39, -1);
        bytes.PutShort(67, hit ? 2 : 0);
        bytes.PutShort(69, hit ? 1 : 0);
        return bytes;
    }

    /// <summary>Object Info, in any of its four lengths, less the car itself and the empty slots.</summary>
    public static List<MoraiObject>? DecodeObjects(ReadOnlySpan<byte> bytes)
    {
        if (!MoraiEnvelope.Is(bytes, "#MoraiObjInfo$"u8, 2160, 2152, 1400, 1392))
        {
            return null;
        }

        var size = bytes.Length > 2000 ? 106 : 68;
        List<MoraiObject> objects = [];
        for (var at = bytes.Length - 2 - 20 * size; at < bytes.Length - 2; at += size)
        {
            var found = new MoraiObject(
                bytes.Short(at),
                bytes.Short(at + 2),
                bytes.Triple(at + 4),
                bytes.Float(at + 16),
                bytes.Triple(at + 20),
                bytes.Triple(at + 44)
            );
            if (found is { Id: not 0, Type: >= 0 })
            {
                objects.Add(found);
            }
        }

        return objects.TrueForAll(each =>
            each.Position.Within(1e7f)
            && each.Size.Within(500)
            && each.VelocityKmh.Within(500)
            && float.IsFinite(each.HeadingDegrees)
        )
            ? objects
            : null;
    }
}
