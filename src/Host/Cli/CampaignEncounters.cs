using System.CommandLine;
using Tiller.Core;
using Tiller.Host.Settings;
using Tiller.Simulation.Encounters.Drawing;

namespace Tiller.Host.Cli;

/// <summary>The options of <c>tiller campaign</c> that ask for encounters.</summary>
internal static class CampaignEncounters
{
    /// <summary>Leaves room for the largest campaign below the largest seed.</summary>
    private const int MaxFirstSeed = 2_000_000_000;

    public static Option<int?> Count { get; } =
        new("--encounters")
        {
            Description = "Draw N encounters with people, animals and traffic, and drive them.",
            HelpName = "N",
        };

    public static Option<int?> FirstSeed { get; } =
        new("--first-seed") { Description = "The seed of the first encounter. Default 1.", HelpName = "N" };

    public static Option<bool> NoShrink { get; } =
        new("--no-shrink") { Description = "Save failed encounters as they were drawn." };

    public static Option<bool> SaveAll { get; } =
        new("--save-all") { Description = "Save the scenarios of the encounters that pass too." };

    /// <returns>Nothing if no encounters are asked for.</returns>
    public static int[] Seeds(ParseResult parsed, int most)
    {
        if (parsed.GetValue(Count) is not { } count)
        {
            if (parsed.GetValue(FirstSeed) is not null || parsed.GetValue(NoShrink) || parsed.GetValue(SaveAll))
            {
                throw new BadInputException(
                    $"{FirstSeed.Name}, {NoShrink.Name} and {SaveAll.Name} go with {Count.Name}."
                );
            }

            return [];
        }

        if (count < 1 || count > most)
        {
            throw new BadInputException($"{Count.Name} must be from 1 to {most}.");
        }

        var first = parsed.GetValue(FirstSeed) ?? 1;
        return first is >= 0 and <= MaxFirstSeed
            ? [.. Enumerable.Range(first, count)]
            : throw new BadInputException($"{FirstSeed.Name} must be from 0 to {MaxFirstSeed}.");
    }

    /// <returns>Null unless the user has named one.</returns>
    public static string? VehicleName(TillerSettings settings)
    {
        if (!settings.Config.UserSets("tiller.vehicle"))
        {
            return null;
        }

        var known = EncounterGenerator.VehicleNames;
        return known.Contains(settings.VehicleName)
            ? settings.VehicleName
            : throw new BadInputException(
                $"Encounters are drawn for {string.Join(" and ", known)}, not for {settings.VehicleName}."
            );
    }
}
