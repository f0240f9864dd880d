using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Tiller.Cluster.Processes;

/// <summary>Starts this program again, as a node.</summary>
internal static class ChildProcess
{
    private const string Program = "tiller";

    /// <param name="launchWith">A command to run it under, such as one that enters a network namespace.</param>
    /// <exception cref="System.ComponentModel.Win32Exception">It cannot be started.</exception>
    public static Process? StartNode(IEnumerable<string> launchWith)
    {
        string[] words = [.. launchWith, .. ProgramWords(), NodeProcess.Argument];
        return Process.Start(
            new ProcessStartInfo(words[0], words[1..]) { RedirectStandardInput = true, RedirectStandardOutput = true }
        );
    }

    /// <summary>
    /// An installed tool has no executable beside its assemblies, so there the runtime runs the assembly.
    /// </summary>
    private static string[] ProgramWords()
    {
        var folder = Path.GetDirectoryName(typeof(ChildProcess).Assembly.Location) ?? "";
        var executable = Path.Combine(folder, OperatingSystem.IsWindows() ? $"{Program}.exe" : Program);
        var runtime = Path.GetFullPath(
            Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", "dotnet")
        );
        return File.Exists(executable) ? [executable] : [runtime, Path.Combine(folder, $"{Program}.dll")];
    }
}
