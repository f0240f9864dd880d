using System.CommandLine;
using Tiller.Core;
using Tiller.Host.Campaigns;

namespace Tiller.Host.Cli;

internal static class CampaignCommand
{
    private const int MaxDrives = 100_000, MaxJobs = 256;

    private static readonly Argument<string[]> Paths = new("path") { Description = "Scenario files, or folders of them.", Arity = ArgumentArity.OneOrMore };
    private static readonly Option<int> Seeds = new("--seeds") { Description = "Drive each scenario with the seeds 1 to N.", DefaultValueFactory = _ => 1, HelpName = "N" };
    private static readonly Option<string[]> Planners = new("--planner") { Description = "A planner to drive with. Repeat it to compare planners.", HelpName = "NAME" };
    private static readonly Option<int> Jobs = new("--jobs") { Description = "Drives at once.", DefaultValueFactory = _ => Math.Min(MaxJobs, Environment.ProcessorCount), HelpName = "N" };
    private static readonly Option<string> Folder = new("--out") { Description = "Where the results and the failed drives go.", DefaultValueFactory = _ => "out", HelpName = "DIR" };

    public static Command Create()
    {
        var command = new Command("campaign", "Many simulated drives, one table, JUnit XML.") { Paths, Seeds, CommonOptions.Faults, Planners, CommonOptions.Tracker, Jobs, Folder };
        CommonOptions.AddTo(command);
        command.SetAction(async (parsed, interrupt) =>
        {
            var (jobs, folder, done) = (Count(parsed, Jobs, MaxJobs), parsed.GetRequiredValue(Folder), 0);
            var trials = Plan(parsed, folder);
            var campaign = await Campaign.Run(
                trials, jobs, folder, drive => parsed.InvocationConfiguration.Error.WriteLine(CampaignDisplay.Progress(drive, ++done, trials.Count)), interrupt);
            await parsed.InvocationConfiguration.Output.WriteLineAsync(parsed.GetValue(CommonOptions.Json) ? campaign.ToJson() : CampaignDisplay.Summary(campaign, folder));
            return campaign.Passed ? ExitCode.Success : ExitCode.Failed;
        });
        return command;
    }

    /// <summary>Reads and checks every input, so that a slip in the last file does not surface an hour in.</summary>
    private static List<Trial> Plan(ParseResult parsed, string folder)
    {
        if (parsed.GetRequiredValue(Paths).Append(folder).Any(string.IsNullOrWhiteSpace))
        {
            throw new BadInputException("A path is empty.");
        }

        var (files, seeds) = (Campaign.FindScenarios(parsed.GetRequiredValue(Paths), folder), Count(parsed, Seeds, MaxDrives));
        string?[] planners = parsed.GetValue(Planners) is [_, ..] named ? [.. named.Distinct()] : [null];
        if ((long)files.Count * planners.Length * seeds > MaxDrives)
        {
            throw new BadInputException($"A campaign has at most {MaxDrives} drives: scenarios times planners times seeds.");
        }

        var settings = Array.ConvertAll(planners, planner => CommonOptions.Settings(parsed, planner));
        var scenarios = files.ConvertAll(file => ScenarioSource.Load(file, null, settings[0], CommonOptions.Warn(parsed)));
        return
        [
            .. from seed in Enumerable.Range(1, seeds)
               from file in files.Index()
               from planner in planners.Index()
               let name = $"{file.Index + 1}-{Path.GetFileNameWithoutExtension(file.Item)}-{settings[planner.Index].Planning.Planner ?? "default"}-seed{seed}"
               select new Trial(
                   file.Item, CommonOptions.WithFaults(parsed, scenarios[file.Index], seed), settings[planner.Index], seed,
                   Path.Combine(folder, name), Repeat(parsed, file.Item, planner.Item, seed)),
        ];
    }

    private static string Repeat(ParseResult parsed, string file, string? planner, int seed)
    {
        string[] words = ["tiller", "drive", file, "--seed", $"{seed}", .. planner is null ? [] : (string[])["--planner", planner], .. CommonOptions.AsGiven(parsed)];
        return string.Join(' ', words.Select(Quoted));
    }

    /// <summary>For a POSIX shell, or on Windows for PowerShell.</summary>
    private static string Quoted(string word) =>
        word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./=:".Contains(c)) ? word : $"'{word.Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''")}'";

    private static int Count(ParseResult parsed, Option<int> option, int most) =>
        parsed.GetValue(option) is >= 1 and var count && count <= most ? count : throw new BadInputException($"{option.Name} must be from 1 to {most}.");
}
