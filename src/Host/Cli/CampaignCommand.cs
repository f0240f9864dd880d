using System.CommandLine;
using Tiller.Core;
using Tiller.Evaluation.Campaigns;
using Tiller.Host.Settings;

namespace Tiller.Host.Cli;

internal static class CampaignCommand
{
    private const int MaxDrives = 100_000,
        MaxJobs = 256;

    private static readonly Argument<string[]> Paths = new("path")
    {
        Description = "Scenario files, or folders of them. Optional with --encounters.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private static readonly Option<int> Seeds = new("--seeds")
    {
        Description = "Drive each scenario with the seeds 1 to N.",
        DefaultValueFactory = _ => 1,
        HelpName = "N",
    };
    private static readonly Option<string[]> Planners = new("--planner")
    {
        Description = "A planner to drive with. Repeat it to compare planners.",
        HelpName = "NAME",
    };
    private static readonly Option<int> Jobs = new("--jobs")
    {
        Description = "Drives at once.",
        DefaultValueFactory = _ => Math.Min(MaxJobs, Environment.ProcessorCount),
        HelpName = "N",
    };
    private static readonly Option<string> Folder = new("--out")
    {
        Description = "Where the results and the failed drives go.",
        DefaultValueFactory = _ => "out",
        HelpName = "DIR",
    };

    public static Command Create()
    {
        var command = new Command("campaign", "Many simulated drives, one table, JUnit XML.")
        {
            Paths,
            Seeds,
            CommonOptions.Faults,
            Planners,
            CommonOptions.Tracker,
            Jobs,
            Folder,
        };
        command.Options.Add(CampaignEncounters.Count);
        command.Options.Add(CampaignEncounters.FirstSeed);
        command.Options.Add(CampaignEncounters.NoShrink);
        command.Options.Add(CampaignEncounters.SaveAll);
        CommonOptions.AddTo(command);
        command.SetAction(
            async (parsed, interrupt) =>
            {
                var (jobs, folder, done) = (Count(parsed, Jobs, MaxJobs), parsed.GetRequiredValue(Folder), 0);
                var trials = Plan(parsed, folder);
                var campaign = await Campaign.Run(
                    trials,
                    jobs,
                    folder,
                    drive =>
                        parsed.InvocationConfiguration.Error.WriteLine(
                            CampaignDisplay.Progress(drive, ++done, trials.Count)
                        ),
                    interrupt
                );
                await parsed.InvocationConfiguration.Output.WriteLineAsync(
                    parsed.GetValue(CommonOptions.Json) ? campaign.ToJson() : CampaignDisplay.Summary(campaign, folder)
                );
                return campaign.Passed ? ExitCode.Success : ExitCode.Failed;
            }
        );
        return command;
    }

    /// <summary>Reads and checks every input, so that a slip in the last file does not surface an hour in.</summary>
    private static List<ITrial> Plan(ParseResult parsed, string folder)
    {
        var paths = parsed.GetValue(Paths) ?? [];
        var encounters = CampaignEncounters.Seeds(parsed, MaxDrives);
        if (paths.Length == 0 && encounters.Length == 0)
        {
            throw new BadInputException("Give scenario files or folders, or --encounters N. See --help.");
        }

        if (paths.Length == 0 && parsed.GetResult(Seeds) is { Implicit: false })
        {
            throw new BadInputException("--seeds goes with scenario files. For other encounters, give --first-seed.");
        }

        if (paths.Append(folder).Any(string.IsNullOrWhiteSpace))
        {
            throw new BadInputException("A path is empty.");
        }

        var (files, seeds) = (Campaign.FindScenarios(paths, folder), Count(parsed, Seeds, MaxDrives));
        string?[] planners = parsed.GetValue(Planners) is [_, ..] named ? [.. named.Distinct()] : [null];
        if (((long)files.Count * seeds + encounters.Length) * planners.Length > MaxDrives)
        {
            throw new BadInputException(
                $"A campaign has at most {MaxDrives} drives: scenarios times seeds, and encounters, for each planner."
            );
        }

        var settings = Array.ConvertAll(planners, planner => CommonOptions.Settings(parsed, planner));
        var scenarios = files.ConvertAll(file =>
            ScenarioSource.Load(file, null, settings[0], CommonOptions.Warn(parsed))
        );
        return
        [
            .. from seed in Enumerable.Range(1, seeds)
            from file in files.Index()
            from planner in planners.Index()
            let name = $"{file.Index + 1}-{Path.GetFileNameWithoutExtension(file.Item)}-{settings[planner.Index].Planning.Planner ?? "default"}-seed{seed}"
            select new Trial(
                file.Item,
                CommonOptions.WithFaults(parsed, scenarios[file.Index], seed),
                settings[planner.Index],
                seed,
                Path.Combine(folder, name),
                Repeat(parsed, file.Item, planner.Item, seed)
            ),
            .. from seed in encounters
            from planner in planners.Index()
            select Encounter(parsed, seed, planner.Item, settings[planner.Index]),
        ];
    }

    private static EncounterTrial Encounter(ParseResult parsed, int seed, string? planner, TillerSettings settings) =>
        new()
        {
            Seed = seed,
            Settings = settings,
            VehicleName = CampaignEncounters.VehicleName(settings),
            Folder = parsed.GetRequiredValue(Folder),
            Shrinks = !parsed.GetValue(CampaignEncounters.NoShrink),
            SavesAll = parsed.GetValue(CampaignEncounters.SaveAll),
            Read = json => CommonOptions.WithFaults(parsed, ScenarioSource.Parse(json, "an encounter", settings), seed),
            Repeat = file => Repeat(parsed, file, planner, seed),
        };

    /// <param name="file">Null for an encounter that was not saved.</param>
    private static string Repeat(ParseResult parsed, string? file, string? planner, int seed)
    {
        string[] command = file is null ? ["campaign", "--encounters", "1", "--first-seed"] : ["drive", file, "--seed"];
        string[] named = planner is null ? [] : ["--planner", planner];
        string[] words = ["tiller", .. command, $"{seed}", .. named, .. CommonOptions.AsGiven(parsed)];
        return string.Join(' ', words.Select(Quoted));
    }

    /// <summary>For a POSIX shell, or on Windows for PowerShell.</summary>
    private static string Quoted(string word) =>
        word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./=:".Contains(c))
            ? word
            : $"'{word.Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''")}'";

    private static int Count(ParseResult parsed, Option<int> option, int most) =>
        parsed.GetValue(option) is >= 1 and var count && count <= most
            ? count
            : throw new BadInputException($"{option.Name} must be from 1 to {most}.");
}
