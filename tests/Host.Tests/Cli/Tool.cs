using System.Text.Json;
using Tiller.Host.Cli;

namespace Tiller.Host.Tests.Cli;

/// <summary>The command line, run in this process.</summary>
internal sealed record Tool(int ExitCode, string Output, string Error)
{
    /// <summary>The built program, for tests that need a process of their own.</summary>
    public static string Executable { get; } =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "tiller.exe" : "tiller");

    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Output);

    public static async Task<Tool> Run(params string[] arguments)
    {
        using StringWriter output = new(),
            error = new();
        var code = await CommandLine.Run(arguments, output, error);
        return new(code, output.ToString(), error.ToString());
    }
}
