using Tiller.Core;
using Tiller.Evaluation.Output;

namespace Tiller.Evaluation.Campaigns;

/// <summary>Runs many lock-step drives side by side, and writes their results.</summary>
internal static class Campaign
{
    public const string JsonFile = "campaign.json";
    public const string JUnitFile = "junit.xml";

    /// <param name="onResult">Called as each drive ends, by one thread at a time.</param>
    public static async Task<CampaignResult> Run(
        IReadOnlyList<ITrial> trials,
        int jobs,
        string folder,
        Action<TrialResult> onResult,
        CancellationToken interrupt
    )
    {
        // Finds out now whether the folder can be written, and leaves no earlier verdict there if this run is killed.
        Write(new(trials.Count, []), folder);
        var results = new TrialResult?[trials.Count];
        await Parallel.ForAsync(0, trials.Count, new ParallelOptions { MaxDegreeOfParallelism = jobs }, async (i, _) =>
        {
            if (interrupt.IsCancellationRequested)
            {
                return;
            }

            results[i] = await trials[i].Run(interrupt);
            if (results[i] is { } result)
            {
                lock (results)
                {
                    onResult(result);
                }
            }
        });
        var campaign = new CampaignResult(trials.Count, [.. results.OfType<TrialResult>()]);
        Write(campaign, folder);
        return campaign;
    }

    /// <summary>Each file as it is, and each folder's scenarios at any depth, in order of name.</summary>
    /// <param name="outputFolder">Not searched, since an earlier campaign's results are JSON too.</param>
    public static List<string> FindScenarios(IEnumerable<string> paths, string outputFolder)
    {
        var outputs = Path.TrimEndingDirectorySeparator(Path.GetFullPath(outputFolder)) + Path.DirectorySeparatorChar;
        bool IsOutput(string file) =>
            Path.GetFileName(file) is JsonFile or DriveOutput.SummaryFile
            && Path.GetFullPath(file).StartsWith(outputs, StringComparison.Ordinal);

        bool IsScenario(string file) =>
            !IsOutput(file) && !file.EndsWith(".schema.json", StringComparison.OrdinalIgnoreCase);

        string[] ScenariosIn(string path)
        {
            if (!Directory.Exists(path))
            {
                return [path];
            }

            var search = new EnumerationOptions
            {
                RecurseSubdirectories = true,
                MatchCasing = MatchCasing.CaseInsensitive,
            };
            string[] found =
            [
                .. Directory.GetFiles(path, "*.json", search).Where(IsScenario).Order(StringComparer.Ordinal),
            ];
            if (found.Length == 0)
            {
                throw new BadInputException(path, "there is no scenario (*.json) in this folder");
            }

            return found;
        }

        return [.. paths.SelectMany(ScenariosIn).DistinctBy(Path.GetFullPath)];
    }

    private static void Write(CampaignResult campaign, string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
            File.WriteAllText(Path.Combine(folder, JsonFile), campaign.ToJson() + "\n");
            JUnit.Of(campaign).Save(Path.Combine(folder, JUnitFile));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException(folder, $"cannot write the campaign's output here: {failure.Message}");
        }
    }
}
