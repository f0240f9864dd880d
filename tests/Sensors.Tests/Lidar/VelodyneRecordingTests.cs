using System.Buffers.Binary;
using System.Numerics;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Sensors.Lidar;

namespace Tiller.Sensors.Tests.Lidar;

public class VelodyneRecordingTests
{
    public static TheoryData<string, LidarModel, int> Recordings { get; } =
        new()
        {
            { "vlp16_indoor_gps", LidarModel.Vlp16, 600 },
            { "vlp16_outdoor_2014", LidarModel.Vlp16, 600 },
            { "vlp16_1200rpm_2014", LidarModel.Vlp16, 1200 },
            { "vlp16_dual_hall", LidarModel.Vlp16, 300 },
            { "hdl32e_road_moving", LidarModel.Hdl32e, 700 },
        };

    [SharedTheory]
    [MemberData(nameof(Recordings))]
    public void Every_packet_decodes_as_the_reference_does(string name, LidarModel model, int _)
    {
        var packets = Packets(name);
        var points = Csv.Read($"data/sensors/velodyne/{name}.points.csv").ToLookup(row => (int)row["packet"]);
        var decoder = new VelodyneDecoder(VelodyneModel.For(model));
        Assert.Same(decoder.Model, VelodyneDecoder.Identify(packets[0].Bytes, packets[1].Bytes));
        foreach (var summary in Csv.Read($"data/sensors/velodyne/{name}.packets.csv"))
        {
            Assert.True(Firings.TryRead(packets[(int)summary["packet"]].Bytes, out var firings));
            using var sweep = new Sweep(384);
            for (var firing = firings.First; firing <= firings.Last; firing++)
            {
                decoder.Decode(firings, firing, (float)(firing * decoder.Model.BlockDuration), sweep);
            }

            Assert.Equal(summary["points"], sweep.Count);
            foreach (var row in points[(int)summary["packet"]])
            {
                var expected = new Vector3((float)row["x"], (float)row["y"], (float)row["z"]);
                var time = row["time_us"] * 1e-6;
                Assert.Contains(Enumerable.Range(0, sweep.Count), i =>
                    Math.Abs(sweep.TimeOffset[i] - time) < 1e-7
                    && Vector3.Distance(expected, new(sweep.X[i], sweep.Y[i], sweep.Z[i]))
                        <= 0.001 + 0.0005 * expected.Length()
                    && sweep.Intensity[i] == row["intensity"]
                );
            }
        }
    }

    [SharedTheory]
    [MemberData(nameof(Recordings))]
    public void Scans_hold_every_point_once_and_last_one_revolution(string name, LidarModel model, int rpm)
    {
        var assembler = new ScanAssembler(VelodyneModel.For(model), Math.PI);
        var scans = Packets(name)
            .Select(packet => assembler.Add(packet.Bytes, packet.ArrivalTime))
            .OfType<Sweep>()
            .ToList();
        scans.Add(assembler.Flush());

        Assert.Equal(0, assembler.Dropped);
        Assert.Equal(
            Csv.Read($"data/sensors/velodyne/{name}.packets.csv").Sum(row => row["points"]),
            scans.Sum(scan => scan.Count)
        );
        Assert.All(scans[1..^1], scan => Assert.InRange(-scan.TimeOffset[0] * rpm / 60, 0.93, 1.07));
    }

    private static List<Datagram> Packets(string name)
    {
        const int FileHeader = 24;
        const int RecordHeader = 16;
        const int FrameHeaders = 42;
        var file = File.ReadAllBytes(SharedData.At($"data/sensors/velodyne/{name}.pcap"));
        int Int(int at) => BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(at));
        var packets = new List<Datagram>();
        for (var at = FileHeader; at < file.Length; at += RecordHeader + Int(at + 8))
        {
            if (Int(at + 8) == FrameHeaders + VelodynePacket.Length)
            {
                packets.Add(
                    new(
                        Int(at) - Int(FileHeader) + Int(at + 4) * 1e-6,
                        file.AsSpan(at + RecordHeader + FrameHeaders, VelodynePacket.Length).ToArray()
                    )
                );
            }
        }

        return packets;
    }
}
