using Tiller.Simulation.Encounters.Drawing;

namespace Tiller.Evaluation.Campaigns;

/// <summary>The encounters of one kind with one planner, added up.</summary>
internal sealed class EncounterTally(string kind, IReadOnlyList<TrialResult> drives)
{
    public string Kind => kind;

    public string Planner => drives[0].Planner;

    public int Drives => drives.Count;

    public int Avoidable => Count(EncounterOutcome.AvoidableContact);

    public int UnavoidableMoving => Count(EncounterOutcome.UnavoidableMoving);

    public int UnavoidableStanding => Count(EncounterOutcome.UnavoidableStanding);

    public int Departures => Count(EncounterOutcome.Departure);

    public int RedLights => Count(EncounterOutcome.RedLight);

    public int TooFast => Count(EncounterOutcome.TooFast);

    public int Unfinished => Count(EncounterOutcome.Unfinished);

    public int GuardActions => drives.Sum(drive => drive.Encounter?.GuardActions ?? 0);

    /// <summary>For each planner a tally of each kind that was driven, and then one of them all.</summary>
    public static IEnumerable<EncounterTally> Of(IEnumerable<TrialResult> drives) =>
        drives
            .Where(drive => drive.Encounter is not null)
            .GroupBy(drive => drive.Planner)
            .SelectMany(planner => OfOnePlanner([.. planner]));

    private static IEnumerable<EncounterTally> OfOnePlanner(TrialResult[] drives)
    {
        foreach (var kind in EncounterGenerator.Kinds)
        {
            TrialResult[] ofKind = [.. drives.Where(drive => drive.Encounter?.Kind == kind)];
            if (ofKind.Length > 0)
            {
                yield return new(kind, ofKind);
            }
        }

        yield return new("all", drives);
    }

    private int Count(EncounterOutcome outcome) => drives.Count(drive => drive.Encounter?.Ending == outcome);
}
