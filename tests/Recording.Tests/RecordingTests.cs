using System.Net;
using System.Net.Sockets;
using System.Text;
using Tiller.Core;
using Tiller.Recording.Formats;
using Tiller.Recording.Reading;
using static Tiller.Recording.Tests.SampleFiles;

namespace Tiller.Recording.Tests;

public sealed class RecordingTests : IDisposable
{
    private static readonly Dictionary<string, byte[]> Samples = new()
    {
        ["a.pcap"] = Capture([Packet(0), Sentence(1), Packet(1), Packet(2)]),
        ["a.pcapng"] = Capture([Packet(0), Sentence(1), Packet(1), Packet(2)], nextGeneration: true),
        ["a.bin"] = Kitti(),
        ["ascii.pcd"] = Pcd("ascii"),
        ["binary.pcd"] = Pcd("binary")[..^100],
        ["compressed.pcd"] = Pcd("binary_compressed"),
        ["a.log"] = [.. Sentence(1), .. Sentence(2), .. Sentence(3)],
    };

    private readonly TempFolder folder = new();
    private readonly List<string> warnings = [];

    public static TheoryData<string> Names { get; } = [.. Samples.Keys];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(false, false, 1, false)]
    [InlineData(false, true, 1, true)]
    [InlineData(true, false, 113, false)]
    [InlineData(true, true, 276, false)]
    [InlineData(false, false, 0, false)]
    public void A_capture_reads_alike_whatever_wrote_it(bool nextGeneration, bool bigEndian, int linkType, bool vlan)
    {
        var entries = Read(
            "a.cap",
            Capture([Packet(0), Packet(1), Sentence(7)], nextGeneration, bigEndian, linkType, vlan)
        );

        var second = Assert.IsType<CloudEntry>(entries[1]);
        Assert.Equal((384, 0.001327104), (second.Sweep.Count, Math.Round(second.Time, 9)));
        Assert.Equal(5 * Math.Sin(-15 * Math.PI / 180) + 0.0112, second.Sweep.Z[0], 1e-4);
        Assert.Equal(37 + 14.5 / 60, Assert.IsType<FixEntry>(entries[2]).LatitudeDegrees, 9);
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("ascii")]
    [InlineData("binary")]
    [InlineData("binary_compressed")]
    public void A_pcd_file_reads_alike_in_each_encoding(string encoding)
    {
        var sweep = Assert.IsType<CloudEntry>(Assert.Single(Read("cloud", Pcd(encoding)))).Sweep;

        Assert.Equal(Points, Enumerable.Range(0, sweep.Count).Select(i => (sweep.X[i], sweep.Y[i], sweep.Z[i])));
        Assert.Equal([300, 300, 300], sweep.Intensity.ToArray());
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-8", "\r")]
    public void A_pcd_file_from_an_editor_reads_like_a_clean_one(string encoding, string lineEnd)
    {
        var text = "\uFEFF" + Encoding.ASCII.GetString(Pcd("ascii")).ReplaceLineEndings(lineEnd);

        var sweep = ((CloudEntry)Read("a.pcd", Encoding.GetEncoding(encoding).GetBytes(text))[0]).Sweep;

        Assert.Equal(Points.Select(point => point.Z), sweep.Z.ToArray());
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_cut_off_file_yields_what_it_holds_with_a_warning(string name)
    {
        static int Size(List<Entry> entries) => entries.Sum(entry => (entry as CloudEntry)?.Sweep.Count ?? 1);
        var whole = Size(Read(name, Samples[name]));

        var cut = Size(Read(name, Samples[name][..^(name == "compressed.pcd" ? 3 : 9)]));

        Assert.InRange(cut, whole * 2 / 3, whole - 1);
        Assert.Contains("cut off", Assert.Single(warnings));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Damaged_bytes_give_finite_points_or_a_clear_error(string name)
    {
        var random = new Random(3);
        for (var trial = 0; trial < 400; trial++)
        {
            var bytes = Samples[name][..(trial % 4 == 0 ? random.Next(1, Samples[name].Length) : Samples[name].Length)];
            for (var hits = random.Next(1, 6); hits > 0; hits--)
            {
                bytes[random.Next(trial % 2 == 0 ? bytes.Length : Math.Min(bytes.Length, 160))] = random.GetItems<byte>(
                    [0, 0xFF, 0x7F, (byte)'9', (byte)random.Next(256)],
                    1
                )[0];
            }

            var error = Record.Exception(() =>
                Assert.All(Read(name, bytes).OfType<CloudEntry>(), cloud =>
                    Assert.All(cloud.Sweep.X.ToArray(), x => Assert.True(float.IsFinite(x)))
                )
            );

            Assert.True(
                error is null || (error is BadInputException && error.Message.Contains(name)),
                $"trial {trial}: {error}"
            );
        }
    }

    [Fact]
    public void Points_that_are_not_finite_are_dropped_and_counted()
    {
        var entries = Read(
            "a.pcd",
            "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 3\nDATA ascii\nnan nan nan\n1 2 3\n1 -inf 3"u8.ToArray()
        );

        Assert.Equal(1, ((CloudEntry)entries[0]).Sweep.Count);
        Assert.Contains("2 points were not finite", Assert.Single(warnings));
    }

    [Fact]
    public void A_length_past_the_limit_is_refused_with_its_place()
    {
        var capture = Capture([Packet(0)]);
        capture[35] = 0x7F;

        Assert.Contains("byte 32: a frame's length", Refusal("a.pcap", capture));
        Assert.Contains(
            "line 4: POINTS is 4000000000",
            Refusal("a.pcd", "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 4000000000\nDATA binary\n"u8.ToArray())
        );
    }

    [Fact]
    public void A_bin_file_of_another_layout_is_refused_and_not_misread() =>
        Assert.Contains(
            "four floats",
            Refusal(
                "a.bin",
                [
                    .. Enumerable
                        .Range(0, 400)
                        .SelectMany(i => new float[] { i - 200, -3, -1, 7, 1 })
                        .SelectMany(BitConverter.GetBytes),
                ]
            )
        );

    [Fact]
    public void A_log_saved_as_utf16_reads_like_a_clean_one() =>
        Assert.Equal(
            Read("a.log", Samples["a.log"]),
            Read(
                "b.log",
                [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Encoding.ASCII.GetString(Samples["a.log"]))]
            )
        );

    [Fact]
    public async Task A_live_velodyne_gives_whole_turns()
    {
        var port = Ports.Free();
        using var sender = new UdpClient();
        var context = new ReadContext($"udp://:{port}", warnings.Add);

        var turn = await Feed(
            new VelodyneStream(context)
                .Turns(RecordingReader.Read(context))
                .OfType<CloudEntry>()
                .Where(cloud => cloud.Sweep.Count == 28800),
            i =>
            {
                for (var packet = 0; packet < 15; packet++)
                {
                    sender.Send(Packet(15 * i + packet), new IPEndPoint(IPAddress.Loopback, port));
                }
            }
        );

        Assert.Equal(ulong.MaxValue, turn.Sweep.ScannedSectors);
    }

    [LinuxFact]
    public async Task A_receiver_on_a_serial_port_gives_fixes()
    {
        using var terminal = new PseudoTerminal();

        var fix = await Feed(
            RecordingReader.Read(new($"serial:{terminal.Port}@9600", warnings.Add)).OfType<FixEntry>(),
            i => terminal.OtherEnd.Write(Sentence(i % 60))
        );

        Assert.Equal(126 + 46.4 / 60, fix.LongitudeDegrees, 9);
    }

    /// <summary>Keeps sending until the reader, which starts in its own time, has what is wanted.</summary>
    private static async Task<T> Feed<T>(IEnumerable<T> live, Action<int> send)
    {
        var first = Task.Factory.StartNew(live.First, TaskCreationOptions.LongRunning);
        for (var i = 0; i < 3000 && !first.IsCompleted; i++)
        {
            send(i);
            await Task.Delay(10);
        }

        return await first.WaitAsync(TimeSpan.FromSeconds(5));
    }

    private string Refusal(string name, byte[] bytes) =>
        Assert.Throws<BadInputException>(() => Read(name, bytes)).Message;

    private List<Entry> Read(string name, byte[] bytes)
    {
        var context = new ReadContext(folder.Write(name, bytes), warnings.Add);
        return [.. new VelodyneStream(context).Packets(RecordingReader.Read(context))];
    }
}
