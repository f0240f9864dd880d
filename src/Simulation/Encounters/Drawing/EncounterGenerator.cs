using Tiller.Core;
using Tiller.Core.Vehicles;

namespace Tiller.Simulation.Encounters.Drawing;

/// <summary>Draws an encounter from a seed. Nothing here asks whether the car can avoid a contact.</summary>
internal static class EncounterGenerator
{
    /// <summary>Draws before giving up. Most are plausible, so only an outsize vehicle gets this far.</summary>
    private const int MaxAttempts = 200;

    /// <summary>The share of encounters on a road that bends.</summary>
    private const double BendShare = 0.5;

    /// <summary>The share on a road of one lane, among the kinds that do not need two.</summary>
    private const double OneLaneShare = 0.3;

    /// <summary>The share with a second participant, who crosses or is oncoming.</summary>
    private const double SecondShare = 0.25;

    /// <summary>How often that second one is oncoming, where there is a lane for it.</summary>
    private const double OncomingShare = 0.5;

    /// <summary>How often a side of a two-lane road has no shoulder.</summary>
    private const double NoShoulderShare = 0.5;

    /// <summary>The tightest bend, in metres.</summary>
    private const double LeastRadius = 25;

    /// <summary>The most lateral acceleration in a bend, in m/s²: so low that a car need not slow for it.</summary>
    private const double BendAcceleration = 1.6;

    private static readonly EncounterKind[] All =
    [
        new("crossing", Crossings.InTheOpen),
        new("hidden-crossing", Crossings.FromBehindCover),
        new("stops-in-road", Crossings.StopsInTheRoad),
        new("turns-back", Crossings.TurnsBack),
        new("head-on", Traffic.HeadOn),
        new("cut-in", Traffic.CutIn, NeedsTwoLanes: true),
        new("cut-out", Traffic.CutOut, NeedsTwoLanes: true),
        new("swerves-back", Traffic.SwervesBack, NeedsTwoLanes: true),
        new("leader-stops", Traffic.LeaderStops),
        new("signal-queue", Queues.AtSignal),
        new("stop-line-queue", Queues.AtStopLine),
        new("passing-head-on", Passing.HeadOn, NeedsTwoLanes: true),
        new("passing-crossing", Passing.Crossing, NeedsTwoLanes: true),
        new("overtaking", Passing.Overtaking, NeedsTwoLanes: true),
    ];

    /// <summary>In m/s: up to 50 km/h for the car, and to the platform's own 20 km/h.</summary>
    private static readonly Dictionary<string, (double Least, double Most)> Speeds = new()
    {
        ["ioniq5"] = (4.5, 13.9),
        ["erp42"] = (2.5, 5.5),
    };

    public static IEnumerable<string> Kinds => All.Select(kind => kind.Name);

    public static IReadOnlyCollection<string> VehicleNames => Speeds.Keys;

    /// <param name="seed">Not negative. Consecutive seeds go through the kinds in turn.</param>
    /// <param name="vehicles">By name.</param>
    /// <param name="onlyVehicle">One of <see cref="VehicleNames"/>, or null to draw it.</param>
    public static Encounter Draw(
        int seed,
        IReadOnlyDictionary<string, VehicleSpec> vehicles,
        string? onlyVehicle = null
    )
    {
        var random = new EncounterRandom(seed);
        var kind = All[seed % All.Length];
        var drawnVehicle = random.OneOf("ioniq5", "ioniq5", "erp42");
        var name = onlyVehicle ?? drawnVehicle;
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            var draft = Begin(random, kind, vehicles[name], Speeds[name]);
            kind.SetOut(draft);
            if (random.Chance(SecondShare))
            {
                AddSecond(draft);
            }

            var encounter = draft.Finish(seed, kind.Name, name);
            if (Plausibility.Holds(encounter, vehicles[name]))
            {
                return encounter;
            }
        }

        throw new BadInputException($"Encounter {seed} has no room for the {name} as it is configured.");
    }

    private static EncounterDraft Begin(
        EncounterRandom random,
        EncounterKind kind,
        VehicleSpec vehicle,
        (double Least, double Most) speeds
    )
    {
        var speed = Math.Round(random.Between(speeds.Least, speeds.Most), 1);
        var radius = Math.Max(LeastRadius, speed * speed / BendAcceleration) * random.Between(1, 2.5);
        var curvature = random.Chance(BendShare) ? random.Side() / radius : 0;
        var oneLane = !kind.NeedsTwoLanes && random.Chance(OneLaneShare);
        var lane = oneLane ? vehicle.Width + random.Between(1.2, 2.2) : random.Between(3, 3.8);
        double Shoulder() => oneLane || random.Chance(NoShoulderShare) ? 0 : random.Between(0.2, 2);

        var left = lane / 2 + (oneLane ? 0 : lane) + Shoulder();
        var heading = random.Between(-3.14, 3.14);
        var right = lane / 2 + Shoulder();
        var road = new EncounterRoad(heading, curvature, left, right);
        return new(random, vehicle, speed, lane, road);
    }

    private static void AddSecond(EncounterDraft draft)
    {
        var random = draft.Random;
        if (draft.HasPassingLane && random.Chance(OncomingShare))
        {
            Traffic.Oncoming(draft, draft.MeetingStation, draft.MeetingTime + random.Between(-1.5, 3));
        }
        else
        {
            Crossings.Cross(draft, Crossings.OnFoot(random), draft.MeetingStation + random.Between(-5, 10));
        }
    }

    private sealed record EncounterKind(string Name, Action<EncounterDraft> SetOut, bool NeedsTwoLanes = false);
}
