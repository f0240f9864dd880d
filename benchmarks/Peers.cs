using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using Tiller.Core.Messages;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Settings;

namespace Tiller.Benchmarks;

/// <summary>
/// Runs the programs in peers/ on the points that Tiller's DBSCAN was given. They report processor time: their runs are
/// long enough to be interrupted, so on a busy machine the clock would flatter Tiller. The perception tests use this
/// too.
/// </summary>
internal sealed class Peers(string sourceFolder, PerceptionSettings settings) : IDisposable
{
    /// <summary>Debian's packages install for this Python, which need not be the first on the path.</summary>
    private const string Python = "/usr/bin/python3";

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("tiller-peers-");

    public static string? ScikitLearnMissing =>
        Succeeds(Python, "-c", "import sklearn") ? null : "scikit-learn is missing: install Debian's python3-sklearn.";

    public static string? PclMissing
    {
        get
        {
            if (PclHeaders is null)
            {
                return "PCL is missing: install Debian's libpcl-dev.";
            }

            return Succeeds("g++", "--version") ? null : "A C++ compiler for PCL is missing: install Debian's g++.";
        }
    }

    private static string? PclHeaders =>
        Directory.Exists("/usr/include")
            ? Directory.GetDirectories("/usr/include", "pcl-*").Max(StringComparer.Ordinal)
            : null;

    private string Points => Path.Combine(scratch.FullName, "points");

    /// <returns>The indices in the scan of the points that the peers now hold.</returns>
    public int[] Load(Sweep sweep, ScanSegmenter detector)
    {
        int[] given = [.. Enumerable.Range(0, sweep.Count).Where(i => detector.Labels[i] != ScanSegmenter.LeftOut)];
        File.WriteAllBytes(
            Points,
            MemoryMarshal.AsBytes<Vector2>(Array.ConvertAll(given, i => new Vector2(sweep.X[i], sweep.Y[i])))
        );
        return given;
    }

    public (double Milliseconds, (int Label, bool IsCore)[] Points) ScikitLearn(int runs)
    {
        var labels = Path.Combine(scratch.FullName, "labels");
        var milliseconds = Time(Python, [Path.Combine(sourceFolder, "dbscan.py"), .. Arguments(runs), labels]);
        var pairs = MemoryMarshal.Cast<byte, int>(File.ReadAllBytes(labels)).ToArray().Chunk(2);
        return (milliseconds, [.. pairs.Select(pair => (pair[0], pair[1] == 1))]);
    }

    /// <returns>Milliseconds.</returns>
    public double Pcl(int runs)
    {
        var program = Path.Combine(scratch.FullName, "euclidean");
        if (!File.Exists(program))
        {
            Run(
                "g++",
                "-std=c++17",
                "-O2",
                "-DNDEBUG",
                $"-I{PclHeaders}",
                "-I/usr/include/eigen3",
                Path.Combine(sourceFolder, "euclidean.cpp"),
                "-o",
                program,
                "-lpcl_common",
                "-lpcl_filters",
                "-lpcl_kdtree",
                "-lpcl_search",
                "-lpcl_segmentation"
            );
        }

        return Time(program, Arguments(runs));
    }

    public void Dispose() => scratch.Delete(recursive: true);

    private static double Time(string program, string[] arguments) =>
        double.Parse(Run(program, arguments), CultureInfo.InvariantCulture);

    private static bool Succeeds(string program, params string[] arguments)
    {
        try
        {
            Run(program, arguments);
            return true;
        }
        catch (Exception error) when (error is Win32Exception or InvalidOperationException)
        {
            return false;
        }
    }

    private static string Run(string program, params string[] arguments)
    {
        using var process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidOperationException($"{program} failed: {errors.Result}");
    }

    private string[] Arguments(int runs) =>
        [Points, settings.ClusterRadius.ToString(CultureInfo.InvariantCulture), $"{settings.ClusterPoints}", $"{runs}"];
}
