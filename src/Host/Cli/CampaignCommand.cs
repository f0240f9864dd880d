using System.CommandLine;
using Tiller.Core;
using Tiller.Evaluation.Campaigns;
using Tiller.Host.Settings;

namespace Tiller.Host.Cli;

/// <summary><c>tiller campaign</c>: many lock-step drives, and one table of their results.</summary>
internal static class CampaignCommand
{
    /// <summary>Every drive is set up before the first one starts, so their number is bounded.</summary>
    private const int MaxDrives = 100_000;

    /// <summary>Each job runs a whole stack, so a larger number is taken for a typing error.</summary>
    private const int MaxJobs = 256;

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
    private static readonly Option<bool> InCluster = new("--cluster")
    {
        Description = "Drive on the simulated PCs of a cluster. --faults random then strikes those.",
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
            CommonOptions.Conditions,
            CommonOptions.Faults,
            InCluster,
            Planners,
            CommonOptions.Tracker,
            Jobs,
            Folder,
            CampaignEncounters.Count,
            CampaignEncounters.FirstSeed,
            CampaignEncounters.NoShrink,
            CampaignEncounters.SaveAll,
        };
        CommonOptions.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private static async Task<int> Run(ParseResult parsed, CancellationToken interrupt)
    {
        var streams = parsed.InvocationConfiguration;
        var jobs = ReadCount(parsed, Jobs, MaxJobs);
        var folder = parsed.GetRequiredValue(Folder);
        var trials = PlanTrials(parsed, folder);
        var done = 0;
        void ShowProgress(TrialResult drive)
        {
            done++;
            streams.Error.WriteLine(CampaignDisplay.Progress(drive, done, trials.Count));
        }

        var campaign = await Campaign.Run(trials, jobs, folder, ShowProgress, interrupt);
        await streams.Output.WriteLineAsync(
            parsed.GetValue(CommonOptions.Json) ? campaign.ToJson() : CampaignDisplay.Summary(campaign, folder)
        );
        return campaign.Passed ? ExitCode.Success : ExitCode.Failed;
    }

    /// <summary>Reads and checks every input, so that an error in the last file is found before any drive.</summary>
    private static List<ITrial> PlanTrials(ParseResult parsed, string folder)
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

        var inCluster = parsed.GetValue(InCluster);
        if (inCluster && encounters.Length > 0)
        {
            throw new BadInputException(
                "--cluster goes with scenario files. To get encounters as files, give --save-all."
            );
        }

        if (paths.Append(folder).Any(string.IsNullOrWhiteSpace))
        {
            throw new BadInputException("A path is empty.");
        }

        var files = Campaign.FindScenarios(paths, folder);
        var seeds = ReadCount(parsed, Seeds, MaxDrives);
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
        List<ITrial> trials = [];
        for (var seed = 1; seed <= seeds; seed++)
        {
            foreach (var (fileIndex, file) in files.Index())
            {
                var scenario = CommonOptions.Varied(parsed, scenarios[fileIndex], seed, inCluster);
                var fileName = $"{fileIndex + 1}-{Path.GetFileNameWithoutExtension(file)}";
                foreach (var (planner, plannerSettings) in planners.Zip(settings))
                {
                    var plannerName = plannerSettings.Planning.Planner ?? "default";
                    var output = Path.Combine(folder, $"{fileName}-{plannerName}-seed{seed}");
                    var repeat = RepeatCommand(parsed, file, planner, seed);
                    trials.Add(
                        new ScenarioTrial(file, scenario, plannerSettings, seed, output, repeat)
                        {
                            InCluster = inCluster,
                        }
                    );
                }
            }
        }

        foreach (var seed in encounters)
        {
            foreach (var (planner, plannerSettings) in planners.Zip(settings))
            {
                trials.Add(Encounter(parsed, seed, planner, plannerSettings));
            }
        }

        return trials;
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
            Read = json => CommonOptions.Varied(parsed, ScenarioSource.Parse(json, "an encounter", settings), seed),
            Repeat = file => RepeatCommand(parsed, file, planner, seed),
        };

    /// <param name="file">Null for an encounter that was not saved.</param>
    private static string RepeatCommand(ParseResult parsed, string? file, string? planner, int seed)
    {
        string[] command = file is null ? ["campaign", "--encounters", "1", "--first-seed"] : ["drive", file, "--seed"];
        string[] named = planner is null ? [] : ["--planner", planner];
        string[] mode = parsed.GetValue(InCluster) ? ["--cluster", "--lock-step"] : [];
        string[] words = ["tiller", .. command, $"{seed}", .. mode, .. named, .. CommonOptions.AsGiven(parsed)];
        return string.Join(' ', words.Select(Quoted));
    }

    /// <summary>For a POSIX shell, or on Windows for PowerShell.</summary>
    private static string Quoted(string word) =>
        word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./=:".Contains(c))
            ? word
            : $"'{word.Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''")}'";

    private static int ReadCount(ParseResult parsed, Option<int> option, int most)
    {
        var count = parsed.GetValue(option);
        if (count < 1 || count > most)
        {
            throw new BadInputException($"{option.Name} must be from 1 to {most}.");
        }

        return count;
    }
}
