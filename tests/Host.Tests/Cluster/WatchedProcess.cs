using System.Collections.Concurrent;
using System.Diagnostics;

namespace Tiller.Host.Tests.Cluster;

/// <summary>
/// A process that a test starts. What it prints is kept, and it ends with the test, as do its children.
/// </summary>
internal sealed class WatchedProcess : IDisposable
{
    private readonly ConcurrentQueue<string> lines = new();
    private readonly Process process;

    public WatchedProcess(params string[] words)
    {
        process = Process.Start(
            new ProcessStartInfo(words[0], words[1..]) { RedirectStandardOutput = true, RedirectStandardError = true }
        );
        process.OutputDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.ErrorDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public string Printed => string.Join('\n', lines);

    public bool HasExited => process.HasExited;

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }
}
