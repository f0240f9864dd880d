using System.Runtime.CompilerServices;

namespace Tiller.Tests;

/// <summary>
/// The acceptance data (real routes, recordings, scenarios and the judge), read in place from beside the repository.
/// </summary>
internal static class SharedData
{
    public static string Repository { get; } = Path.GetFullPath(Path.Combine(SourceFolder(), "..", ".."));

    private static string Root { get; } = Path.GetFullPath(Path.Combine(Repository, "..", "shared"));

    /// <summary>CI never skips: there, missing data is a failure.</summary>
    public static string SkipReason =>
        Directory.Exists(Root) || InCi ? null : "Needs the acceptance data in ../shared.";

    public static bool InCi => Environment.GetEnvironmentVariable("TILLER_REQUIRE_ALL_TESTS") == "1";

    public static string At(string relativePath) => Path.Combine(Root, relativePath);

    private static string SourceFolder([CallerFilePath] string file = "") => Path.GetDirectoryName(file);
}

internal sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute() => Skip = SharedData.SkipReason;
}

internal sealed class SharedTheoryAttribute : TheoryAttribute
{
    public SharedTheoryAttribute() => Skip = SharedData.SkipReason;
}
