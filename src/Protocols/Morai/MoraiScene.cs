using System.Numerics;
using System.Text;
using Tiller.Core.Messages;

namespace Tiller.Protocols.Morai;

/// <param name="Type">0 a pedestrian, 1 a vehicle, 2 a static object.</param>
/// <param name="Size">Length, width and height, in metres.</param>
internal sealed record MoraiObject(
    int Id,
    int Type,
    Vector3 Position,
    float HeadingDegrees,
    Vector3 Size,
    Vector3 VelocityKmh
);

/// <summary>
/// MORAI's datagrams about the world around the car: traffic lights, collisions and objects. Each decoder returns null
/// for a damaged or foreign datagram. Offsets and lengths are in bytes.
/// </summary>
internal static class MoraiScene
{
    /// <summary>
    /// The nearest light. Several lamps may be lit, and the strictest counts. A left arrow alone is not a green light.
    /// </summary>
    public static (string Id, SignalColour Colour)? DecodeLight(ReadOnlySpan<byte> bytes)
    {
        if (!MoraiEnvelope.Matches(bytes, LightLayout.Name, LightLayout.Length))
        {
            return null;
        }

        var id = bytes.ReadText(LightLayout.IdOffset, LightLayout.IdLength);
        var lamps = bytes.ReadInt16(LightLayout.LampsOffset);
        var colour = lamps switch
        {
            < 0 => SignalColour.Unknown,
            _ when (lamps & LightLayout.RedLamp) != 0 => SignalColour.Red,
            _ when (lamps & LightLayout.YellowLamp) != 0 => SignalColour.Yellow,
            _ when (lamps & LightLayout.GreenLamp) != 0 => SignalColour.Green,
            _ => SignalColour.Unknown,
        };
        return (id, colour);
    }

    public static byte[] EncodeLight(string id, SignalColour colour)
    {
        var lamps = colour switch
        {
            SignalColour.Red => LightLayout.RedLamp,
            SignalColour.Yellow => LightLayout.YellowLamp,
            SignalColour.Green => LightLayout.GreenLamp,
            _ => LightLayout.UnknownLamps,
        };
        var paddedId = id.PadRight(LightLayout.IdLength).AsSpan(0, LightLayout.IdLength);
        var bytes = MoraiEnvelope.Create(LightLayout.Name, LightLayout.Length);
        Encoding.ASCII.GetBytes(paddedId, bytes.AsSpan(LightLayout.IdOffset));
        bytes.WriteInt16(LightLayout.LampsOffset, lamps);
        return bytes;
    }

    /// <summary>The ids of the objects that the car touches. These datagrams also come when it touches none.</summary>
    public static List<int>? DecodeCollisions(ReadOnlySpan<byte> bytes)
    {
        if (!MoraiEnvelope.Matches(bytes, CollisionLayout.Name, CollisionLayout.Length))
        {
            return null;
        }

        List<int> ids = [];
        for (var i = 0; i < CollisionLayout.SlotCount; i++)
        {
            var slot = bytes[CollisionLayout.SlotOffset(i)..];
            var isEgo = slot.ReadInt16(CollisionLayout.TypeOffset) < 0;
            var isUsed = slot[..CollisionLayout.TestedLength].ContainsAnyExcept((byte)0);
            if (isUsed && !isEgo)
            {
                ids.Add(slot.ReadInt16(CollisionLayout.IdOffset));
            }
        }

        return ids;
    }

    /// <summary>The car is in the first slot. If it has hit something, a static object is in the second.</summary>
    public static byte[] EncodeCollisions(bool hit)
    {
        var bytes = MoraiEnvelope.Create(CollisionLayout.Name, CollisionLayout.Length);
        bytes.WriteInt16(CollisionLayout.SlotOffset(0) + CollisionLayout.TypeOffset, CollisionLayout.EgoType);
        if (hit)
        {
            var slot = bytes.AsSpan(CollisionLayout.SlotOffset(1));
            slot.WriteInt16(CollisionLayout.TypeOffset, CollisionLayout.StaticObjectType);
            slot.WriteInt16(CollisionLayout.IdOffset, 1);
        }

        return bytes;
    }

    /// <summary>Object Info, in any of its four lengths, without the car itself and the empty slots.</summary>
    public static List<MoraiObject>? DecodeObjects(ReadOnlySpan<byte> bytes)
    {
        if (!MoraiEnvelope.Matches(bytes, ObjectLayout.Name, ObjectLayout.Lengths))
        {
            return null;
        }

        var hasLongSlots = bytes.Length > ObjectLayout.SlotCount * ObjectLayout.LongSlotLength;
        var slotLength = hasLongSlots ? ObjectLayout.LongSlotLength : ObjectLayout.ShortSlotLength;
        var firstSlot = bytes.Length - MoraiEnvelope.TrailerLength - ObjectLayout.SlotCount * slotLength;
        List<MoraiObject> objects = [];
        for (var i = 0; i < ObjectLayout.SlotCount; i++)
        {
            var slot = bytes[(firstSlot + i * slotLength)..];
            var found = new MoraiObject(
                slot.ReadInt16(ObjectLayout.IdOffset),
                slot.ReadInt16(ObjectLayout.TypeOffset),
                slot.ReadVector3(ObjectLayout.PositionOffset),
                slot.ReadSingle(ObjectLayout.HeadingOffset),
                slot.ReadVector3(ObjectLayout.SizeOffset),
                slot.ReadVector3(ObjectLayout.VelocityOffset)
            );
            if (found is { Id: not 0, Type: >= 0 })
            {
                objects.Add(found);
            }
        }

        return objects.TrueForAll(IsPlausible) ? objects : null;
    }

    private static bool IsPlausible(MoraiObject found)
    {
        // Far beyond any real value, so that only corrupt data fails.
        const float MaxCoordinateMetres = 1e7f;
        const float MaxSizeMetres = 500;
        const float MaxSpeedKmh = 500;
        return found.Position.IsWithin(MaxCoordinateMetres)
            && found.Size.IsWithin(MaxSizeMetres)
            && found.VelocityKmh.IsWithin(MaxSpeedKmh)
            && float.IsFinite(found.HeadingDegrees);
    }

    private static class LightLayout
    {
        public const int Length = 48;
        public const int IdOffset = 30;
        public const int IdLength = 12;
        public const int LampsOffset = 44;

        public const int RedLamp = 1;
        public const int YellowLamp = 4;
        public const int GreenLamp = 16;
        public const int UnknownLamps = -1;

        public static ReadOnlySpan<byte> Name => "#TrafficLight$"u8;
    }

    private static class CollisionLayout
    {
        public const int Length = 181;
        public const int SlotCount = 5;

        // Within a slot.
        public const int TypeOffset = 0;
        public const int IdOffset = 2;

        /// <summary>A slot is unused if this many bytes at its start are zero.</summary>
        public const int TestedLength = 16;

        public const int EgoType = -1;
        public const int StaticObjectType = 2;

        private const int FirstSlotOffset = 39;
        private const int SlotLength = 28;

        public static ReadOnlySpan<byte> Name => "#CollisionData$"u8;

        public static int SlotOffset(int slot) => FirstSlotOffset + slot * SlotLength;
    }

    private static class ObjectLayout
    {
        public const int SlotCount = 20;
        public const int ShortSlotLength = 68;
        public const int LongSlotLength = 106;

        // Within a slot.
        public const int IdOffset = 0;
        public const int TypeOffset = 2;
        public const int PositionOffset = 4;
        public const int HeadingOffset = 16;
        public const int SizeOffset = 20;
        public const int VelocityOffset = 44;

        public static ReadOnlySpan<byte> Name => "#MoraiObjInfo$"u8;

        /// <summary>Long and short slots, each with and without a time stamp before them.</summary>
        public static ReadOnlySpan<int> Lengths => [2160, 2152, 1400, 1392];
    }
}
