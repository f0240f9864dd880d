using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Tiller.Sensors.Tests.Lidar;

/// <summary>A Velodyne that points ahead at time zero and sees 5,000 range units in every direction.</summary>
internal sealed record SpinningHead
{
    public VelodyneModel Model { get; init; } = VelodyneModel.Vlp16;

    public double Rpm { get; init; } = 600;

    public bool Dual { get; init; }

    /// <summary>Degrees to each side of ahead.</summary>
    public double HalfView { get; init; } = 180;

    public Func<double, double> Clock { get; init; } = time => time + 1500;

    /// <summary>Each packet arrives as it ends.</summary>
    public IEnumerable<Datagram> Packets(double seconds)
    {
        var bytes = new byte[1206];
        var block = 0;
        for (var firing = 0; firing * Model.BlockDuration < seconds; firing++)
        {
            var time = firing * Model.BlockDuration;
            var degrees = time * Rpm * 6 % 360;
            if (Math.Min(degrees, 360 - degrees) > HalfView)
            {
                continue;
            }

            if (block == 0)
            {
                WriteUInt32LittleEndian(bytes.AsSpan(1200), (uint)Math.Round(Clock(time) % 3600 * 1e6));
            }

            for (var echo = 0; echo < (Dual ? 2 : 1); echo++)
            {
                WriteBlock(bytes.AsSpan(100 * block++), degrees);
            }

            if (block == 12)
            {
                bytes[1204] = (byte)(Dual ? 0x39 : 0x37);
                bytes[1205] = Model.Product;
                yield return new(time + Model.BlockDuration, bytes);
                bytes = new byte[1206];
                block = 0;
            }
        }
    }

    public static void WriteBlock(Span<byte> block, double degrees)
    {
        block[0] = 0xFF;
        block[1] = 0xEE;
        WriteUInt16LittleEndian(block[2..], (ushort)Math.Round(degrees * 100));
        for (var channel = 0; channel < 32; channel++)
        {
            WriteUInt16LittleEndian(block[(4 + 3 * channel)..], 5000);
        }
    }
}
