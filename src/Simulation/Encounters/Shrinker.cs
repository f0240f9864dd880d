using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Simulation.Encounters;

/// <summary>Makes a failing encounter simpler, one edit at a time, and keeps each edit after which it fails.</summary>
internal static class Shrinker
{
    /// <summary>Bounds the cost of one failure.</summary>
    public const int MaxDrives = 16;

    /// <summary>Seconds of road that are kept beyond the failure, so that the car does not slow for the end.</summary>
    private const double RunOut = 4;

    /// <summary>The least metres from the start to a trigger, which must not fire at once.</summary>
    private const double TriggerRoom = 2;

    /// <summary>Metres, seconds and speeds are first rounded to this step.</summary>
    private const double Fine = 0.1;

    /// <summary>Then to this one, which is easier to read but more often loses the failure.</summary>
    private const double Coarse = 0.5;

    /// <param name="encounter">One that fails.</param>
    /// <param name="vehicle">Its car.</param>
    /// <param name="failedAt">The station of the rear axle when it failed.</param>
    /// <param name="failsAlike">Drives a simpler encounter.</param>
    public static async Task<Encounter> Shrink(
        Encounter encounter,
        VehicleSpec vehicle,
        double failedAt,
        Func<Encounter, Task<bool>> failsAlike
    )
    {
        var drives = 0;
        foreach (var edit in Edits(encounter, failedAt))
        {
            var simpler = edit(encounter);
            var changed = EncounterFile.ToJson(simpler) != EncounterFile.ToJson(encounter);
            if (drives < MaxDrives && changed && Plausibility.Holds(simpler, vehicle))
            {
                drives++;
                encounter = await failsAlike(simpler) ? simpler : encounter;
            }
        }

        return encounter;
    }

    /// <summary>Those that help a reader most come first, since the drives may run out.</summary>
    private static List<Func<Encounter, Encounter>> Edits(Encounter original, double failedAt) =>
        [
            .. original.Participants.Reverse().Select(participant => Dropping(participant.Id)),
            each => each with { Line = null },
            each => each with { Road = each.Road with { Curvature = 0 } },
            each => each with { Road = each.Road with { Heading = 0 } },
            each => each with { End = Math.Min(each.End, Math.Ceiling(failedAt + RunOut * each.Speed)) },
            each => StartedLater(each, seconds: 2, failedAt),
            each => StartedLater(each, seconds: 1, failedAt),
            RoundedRoad,
            each => each with { Participants = [.. each.Participants.Select(one => Rounded(one, Fine))] },
            each => each with { Participants = [.. each.Participants.Select(one => Rounded(one, Coarse))] },
        ];

    private static Func<Encounter, Encounter> Dropping(int id) =>
        each => each with { Participants = [.. each.Participants.Where(one => one.Id != id)] };

    private static Encounter StartedLater(Encounter encounter, double seconds, double failedAt)
    {
        var start = Math.Round(encounter.Start + seconds * encounter.Speed);
        var line = encounter.Line;
        var missesTheRed = line is { IsSignal: true } && line.Seconds <= seconds;
        if (missesTheRed || start + TriggerRoom > Math.Min(failedAt, encounter.TriggerStation ?? failedAt))
        {
            return encounter;
        }

        if (encounter.TriggerStation is not null)
        {
            return encounter with { Start = start };
        }

        var skipped = (start - encounter.Start) / encounter.Speed;
        return encounter with
        {
            Start = start,
            Participants = [.. encounter.Participants.Select(one => one with { Delay = one.Delay - skipped })],
            Line = line is { IsSignal: true } ? line with { Seconds = line.Seconds - seconds } : line,
        };
    }

    private static Encounter RoundedRoad(Encounter encounter) =>
        encounter with
        {
            Speed = Round(encounter.Speed, Coarse),
            TriggerStation = encounter.TriggerStation is { } trigger ? Round(trigger, Coarse) : null,
            Road = encounter.Road with
            {
                Left = Math.Ceiling(encounter.Road.Left / Coarse) * Coarse,
                Right = Math.Ceiling(encounter.Road.Right / Coarse) * Coarse,
            },
        };

    private static Participant Rounded(Participant participant, double step) =>
        participant with
        {
            From = Round(participant.From, step),
            Delay = Round(participant.Delay, step),
            Legs =
            [
                .. participant.Legs.Select(leg => new Leg(
                    Round(leg.To, step),
                    Math.Max(step, Round(leg.Speed, step)),
                    Math.Ceiling(leg.Wait / step) * step
                )),
            ],
        };

    private static Vec2 Round(Vec2 place, double step) => new(Round(place.X, step), Round(place.Y, step));

    private static double Round(double value, double step) => Math.Round(value / step) * step;
}
