using System.Buffers.Binary;

namespace Tiller.Recording.Formats.Ros;

/// <summary>
/// Reads the fields of one message, serialised for ROS 1 or as CDR. A damaged one is an
/// <see cref="InvalidDataException"/>.
/// </summary>
internal ref struct MessageCursor
{
    /// <summary>CDR's encapsulation header. Its second byte gives the byte order.</summary>
    private const int CdrHeaderBytes = 4;

    private readonly ReadOnlySpan<byte> bytes;
    private readonly bool cdr;
    private readonly bool bigEndian;
    private int at;

    public MessageCursor(ReadOnlySpan<byte> message, bool cdr)
    {
        if (cdr && message is not [0, 0 or 1, _, _, ..])
        {
            throw new InvalidDataException("it is not plain CDR");
        }

        bytes = cdr ? message[CdrHeaderBytes..] : message;
        this.cdr = cdr;
        bigEndian = cdr && message[1] == 0;
    }

    public ReadOnlySpan<byte> Take(long count)
    {
        if (count > bytes.Length - at)
        {
            throw new InvalidDataException("a field runs past the end of the message");
        }

        at += (int)count;
        return bytes.Slice(at - (int)count, (int)count);
    }

    public byte U8() => Take(1)[0];

    public uint U32() =>
        bigEndian
            ? BinaryPrimitives.ReadUInt32BigEndian(Aligned(4))
            : BinaryPrimitives.ReadUInt32LittleEndian(Aligned(4));

    public float F32() => BitConverter.UInt32BitsToSingle(U32());

    public double F64() =>
        bigEndian
            ? BinaryPrimitives.ReadDoubleBigEndian(Aligned(8))
            : BinaryPrimitives.ReadDoubleLittleEndian(Aligned(8));

    public (double X, double Y, double Z) Vector() => (F64(), F64(), F64());

    public (double X, double Y, double Z, double W) Quaternion() => (F64(), F64(), F64(), F64());

    public double Seconds()
    {
        // ROS 2's seconds are signed, and ROS 1's are not.
        var seconds = cdr ? (int)U32() : (double)U32();
        var nanoseconds = U32();
        return seconds + nanoseconds * 1e-9;
    }

    public ReadOnlySpan<byte> Text() => Take(U32()).TrimEnd((byte)0);

    /// <summary>Passes over <paramref name="count"/> numbers of <paramref name="size"/> bytes.</summary>
    public void Skip(int size, long count = 1)
    {
        Align(size);
        Take(size * count);
    }

    /// <returns>Its stamp, in seconds.</returns>
    public double Header()
    {
        // A stamp and a frame's name. ROS 1 has a sequence number before them.
        Skip(sizeof(uint), cdr ? 0 : 1);
        var stamp = Seconds();
        Text();
        return stamp;
    }

    private void Align(int size) => Take(cdr ? -at & (size - 1) : 0);

    private ReadOnlySpan<byte> Aligned(int size)
    {
        Align(size);
        return Take(size);
    }
}
