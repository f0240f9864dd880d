using System.Text.Json;
using System.Text.Json.Serialization;

namespace Tiller.Evaluation.Campaigns;

internal enum EncounterOutcome
{
    Passed,
    AvoidableContact,
    UnavoidableMoving,
    UnavoidableStanding,
    Departure,

    /// <summary>A red light, or a stop line without its wait.</summary>
    RedLight,

    /// <summary>Over the speed limit, or over the limit of lateral acceleration.</summary>
    TooFast,
    Unfinished,
}

/// <summary>What a drive's result has in addition if it was an encounter.</summary>
/// <param name="Kind">Such as "cut-in".</param>
/// <param name="Vehicle">The vehicle's name.</param>
/// <param name="Ending">How it went.</param>
/// <param name="Reference">After a contact, how the reference driver fared.</param>
/// <param name="GuardActions">How often the guard acted.</param>
internal sealed record EncounterResult(
    string Kind,
    string Vehicle,
    [property: JsonIgnore] EncounterOutcome Ending,
    string? Reference,
    int GuardActions
)
{
    public string Outcome => JsonNamingPolicy.KebabCaseLower.ConvertName(Ending.ToString());

    /// <summary>How the saved file fails, if it was shrunk. All else is about the encounter as drawn.</summary>
    public string? ShrunkReason { get; init; }

    [JsonIgnore]
    public bool IsFailure =>
        Ending
            is EncounterOutcome.AvoidableContact
                or EncounterOutcome.Departure
                or EncounterOutcome.RedLight
                or EncounterOutcome.TooFast;
}
