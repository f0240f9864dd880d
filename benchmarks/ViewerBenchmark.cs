using System.Net.Sockets;

namespace Tiller.Benchmarks;

/// <summary>What five viewers of the dashboard, one of them stalled, add to the time from scan to command.</summary>
internal static class ViewerBenchmark
{
    private const int Port = 18471;
    private const int Viewers = 5;

    /// <summary>The page asks for a frame this often.</summary>
    private const int FramePeriodMs = 100;

    /// <summary>Half a minute's worth. With fewer, the viewers were not watching for most of the drive.</summary>
    private const int MinFrames = 300;

    public static Task<bool> Run() =>
        Bench.InTempFolder(async folder =>
        {
            var alone = await P99(folder, watched: false);
            var watched = await P99(folder, watched: true);
            Bench.Row("sweep to command at p99, without a dashboard", alone, "ms");
            Bench.Row("  with five viewers, one of them stalled", watched, "ms");
            return Bench.Row("  against that", watched / alone, "times", atMost: 1.1);
        });

    private static async Task<double> P99(string folder, bool watched)
    {
        var drive = Bench.Drive(
            folder,
            Bench.Shared("scenarios/planners/course-1.json"),
            watched ? "--view" : "--realtime",
            "--set",
            $"tiller.view.port={Port}"
        );
        var frames = await Task.WhenAll(
            Enumerable.Range(0, watched ? Viewers : 0).Select(viewer => Watch(drive, stalls: viewer == 0))
        );
        if (frames.Skip(1).Any(count => count <= MinFrames))
        {
            throw new InvalidOperationException($"The viewers got too few frames: {string.Join(", ", frames)}.");
        }

        var (summary, _) = await drive;
        return Bench.Latency(summary, "p99");
    }

    /// <summary>Asks as the page does. One that stalls goes on asking, and never reads an answer.</summary>
    private static async Task<int> Watch(Task drive, bool stalls)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using var stalled = new TcpClient { ReceiveBufferSize = 1024 };
        var frames = 0;
        for (; !drive.IsCompleted; await Task.Delay(FramePeriodMs))
        {
            try
            {
                if (stalls && frames > 0)
                {
                    if (frames == 1)
                    {
                        await stalled.ConnectAsync("127.0.0.1", Port);
                    }

                    await stalled.Client.SendAsync(
                        "GET /api/view/frame HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"u8.ToArray()
                    );
                }
                else
                {
                    await http.GetByteArrayAsync($"http://127.0.0.1:{Port}/api/view/frame");
                }

                frames++;
            }
            catch (Exception error) when (error is HttpRequestException or SocketException)
            {
                // The drive has not begun, or is over, or the server has given up on the stalled viewer.
            }
        }

        return frames;
    }
}
