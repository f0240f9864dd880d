using System.CommandLine;
using Tiller.Core;

namespace Tiller.Host.Cli;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
}

/// <summary>The list of commands, and the one place where bad input becomes a message and exit code 2.</summary>
internal static class CommandLine
{
    /// <summary>After Ctrl-C a command has this long to put the brake on and write its files.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(20);

    public static RootCommand Create()
    {
        var root = new RootCommand("Tiller: a self-driving stack for competition cars and campus shuttles.")
        {
            DriveCommand.Create(),
            CampaignCommand.Create(),
            RunCommand.Create(),
            CheckCommand.Create(),
            SimCommand.Create(),
            ReplayCommand.Create(),
            ShadowCommand.Create(),
            CalibrateCommand.Create(),
            PerceiveCommand.Create(),
            ConvertCommand.Create(),
            RouteCommand.Create(),
        };
        foreach (var command in NodeCommands.Create().Concat(OperatorCommands.Create()))
        {
            root.Subcommands.Add(command);
        }

        HelpWithExamples.AddTo(root);
        return root;
    }

    public static async Task<int> Run(string[] arguments, TextWriter output, TextWriter error)
    {
        var parsed = Create()
            .Parse(arguments.Length > 0 ? arguments : ["--help"], new() { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Errors is [var first, ..])
            {
                throw new BadInputException($"{first.Message} See --help.");
            }

            return await parsed.InvokeAsync(
                new()
                {
                    Output = output,
                    Error = error,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = ShutdownTimeout,
                }
            );
        }
        catch (BadInputException bad)
        {
            await error.WriteLineAsync($"tiller: {bad.Message}");
            return ExitCode.BadInput;
        }
    }
}
