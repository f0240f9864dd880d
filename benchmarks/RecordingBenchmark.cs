namespace Tiller.Benchmarks;

/// <summary>Whether memory stays flat as a recording grows.</summary>
internal static class RecordingBenchmark
{
    public static async Task<bool> Run()
    {
        const int PcapHeader = 24;
        var capture = await File.ReadAllBytesAsync(Bench.Shared("data/sensors/velodyne/hdl32e_road_moving.pcap"));
        var path = Path.GetTempFileName();
        async Task<double> PeakMegabytes(int copies)
        {
            await File.WriteAllBytesAsync(path, capture[..PcapHeader]);
            for (var i = 0; i < copies; i++)
            {
                await File.AppendAllBytesAsync(path, capture.AsMemory(PcapHeader));
            }

            return (await Bench.RunTool("perceive", path)).PeakMegabytes;
        }

        try
        {
            var shorter = await PeakMegabytes(30);
            var longer = await PeakMegabytes(300);
            Bench.Row("perceive on a 35 MB capture, peak memory", shorter, "MB");
            return Bench.Row("  on one ten times as long, against that", longer / shorter, "times", atMost: 1.1);
        }
        finally
        {
            File.Delete(path);
        }
    }
}
