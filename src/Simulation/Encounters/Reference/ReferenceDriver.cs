using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Verdicts;
using static System.FormattableString;

namespace Tiller.Simulation.Encounters.Reference;

/// <summary>Whether a contact was avoidable, and in a sentence how the reference driver fared.</summary>
internal sealed record Ruling(bool Avoidable, string Reason);

/// <summary>A plain driver who is put into a drive that ended in a contact. docs/campaigns.md has the rules.</summary>
internal sealed class ReferenceDriver
{
    /// <summary>Seconds ahead in which a conflict is a threat: enough to react, and to stop or change lane.</summary>
    private const double ThreatHorizon = 5;

    /// <summary>The same for what is oncoming, since one must not pull out in front of it.</summary>
    private const double OncomingHorizon = 10;

    /// <summary>Seconds for which a manoeuvre must look clear, since a pedestrian is slow to get to the car.</summary>
    private const double PlanHorizon = 20;

    /// <summary>0.1 s between the moments that a forecast looks at.</summary>
    private const int ForecastTicks = 5;

    /// <summary>1 s without a threat, after which the driver would have driven on.</summary>
    private const int CalmTicks = 50;

    /// <summary>Metres. Anything nearer is a conflict.</summary>
    private const double Margin = 0.3;

    /// <summary>30 km/h, in m/s: the most that a careful driver does beside what can hide a person.</summary>
    private const double CoverSpeed = 30 / 3.6;

    /// <summary>Metres from such cover within which that speed applies.</summary>
    private const double CoverGap = 3;

    /// <summary>Metres between the poses that are tried along the path: less than any car's length.</summary>
    private const double PathStep = 0.5;

    private readonly Scenario scenario;
    private readonly IReadOnlyList<VehicleState> trace;
    private readonly int hitObstacle;
    private readonly List<List<ObservedObstacle>> views;
    private readonly DrivenPath path;
    private readonly Manoeuvres manoeuvres;

    /// <param name="scenario">What was driven.</param>
    /// <param name="road">Its road.</param>
    /// <param name="trace">The car's true state at every tick, up to and including the contact.</param>
    /// <param name="contact">As the referee saw it.</param>
    public ReferenceDriver(
        Scenario scenario,
        EncounterRoad road,
        IReadOnlyList<VehicleState> trace,
        ObstacleContact contact
    )
    {
        this.scenario = scenario;
        this.trace = trace;
        hitObstacle = contact.Obstacle;
        var sensor = new LineOfSightSensor(scenario, road);
        views = [.. trace.Select((state, tick) => sensor.Look(SimulatedClock.Seconds(tick), state.Pose))];
        path = new(trace, road);
        manoeuvres = new(scenario.Vehicle, road, trace, path);
    }

    public Ruling Rule()
    {
        if (StartOfLastThreat() is not { } threat)
        {
            return new(false, "the reference saw no threat");
        }

        var capped = trace[threat].Speed > CoverSpeed && PassesCover(threat);
        var takeover = manoeuvres.React(threat, capped ? CoverSpeed : double.PositiveInfinity);
        var account =
            Invariant($"the reference saw a threat at t = {SimulatedClock.Seconds(threat):F2} s")
            + (capped ? ", at 30 km/h beside cover," : "");
        var braking = manoeuvres.Brake(takeover);
        var braked = Playback.FirstContact(scenario, braking, hitObstacle);
        var carRanIntoIt = Playback.FirstContact(scenario, trace, hitObstacle) is { Speed: > 0, FromBehind: false };
        if (carRanIntoIt && braked is null or { Speed: 0 })
        {
            return new(true, $"{account} and {(braked is null ? "braked clear" : "was at rest before the contact")}");
        }

        // From here on the contact must be avoided altogether, by a plan that looked clear when it was chosen.
        var now = Math.Min(takeover.States.Count, trace.Count) - 1;
        var seen = views[now].Find(each => each.Index == hitObstacle);
        if (seen is not null && braked is null && LooksClear(braking, now, seen))
        {
            return new(true, $"{account} and braked clear");
        }

        var aside = seen is { IsOncoming: true }
            ? manoeuvres.WaysAside(takeover).FirstOrDefault(way => views[now].All(each => LooksClear(way, now, each)))
            : null;
        if (aside is not null && Playback.FirstContact(scenario, aside, hitObstacle) is null)
        {
            return new(true, $"{account} and moved aside");
        }

        return braked is null
            ? new(false, $"{account} and had no way out that looked clear")
            : new(false, Invariant($"{account} and had a contact at {braked.Speed:F1} m/s"));
    }

    /// <summary>An earlier threat that went away does not count: stopping for it would be luck.</summary>
    private int? StartOfLastThreat()
    {
        int? start = null;
        for (var tick = trace.Count - 1; tick >= 0 && (start ?? trace.Count) - tick <= CalmTicks; tick--)
        {
            if (views[tick].Any(each => each.Index == hitObstacle && Threatens(each, tick)))
            {
                start = tick;
            }
        }

        return start;
    }

    /// <summary>It stands within the stopping distance, or both present velocities lead into a conflict.</summary>
    private bool Threatens(ObservedObstacle obstacle, int tick)
    {
        var here = path.DistanceAt(tick);
        var speed = Math.Abs(trace[tick].Speed);
        var horizon = obstacle.IsOncoming ? OncomingHorizon : ThreatHorizon;
        bool Conflicts(double seconds, double ahead) =>
            obstacle.LateralSeconds.Any(lateral => obstacle.GapAfter(seconds, BodyAt(here + ahead), lateral) < Margin);

        return Steps(manoeuvres.StoppingDistance(speed), PathStep).Any(ahead => Conflicts(0, ahead))
            || Steps(horizon, ForecastTicks * Tick.Period).Any(seconds => Conflicts(seconds, speed * seconds));
    }

    private bool PassesCover(int tick)
    {
        var here = path.DistanceAt(tick);
        return views[tick]
            .Where(each => each.Index != hitObstacle && each.CanHideAPerson)
            .Any(cover =>
                Steps(path.Length - here, PathStep).Any(way => cover.GapAfter(0, BodyAt(here + way)) < CoverGap)
            );
    }

    private bool LooksClear(List<VehicleState> plan, int now, ObservedObstacle obstacle) =>
        Steps(PlanHorizon, ForecastTicks * Tick.Period)
            .All(seconds =>
            {
                var state = plan[Math.Min(now + (int)Math.Round(seconds / Tick.Period), plan.Count - 1)];
                var body = scenario.Vehicle.BodyAt(state.Pose);
                return obstacle.LateralSeconds.All(lateral => obstacle.GapAfter(seconds, body, lateral) >= Margin);
            });

    private OrientedBox BodyAt(double distance) => scenario.Vehicle.BodyAt(path.PoseAt(distance));

    private static IEnumerable<double> Steps(double end, double step) =>
        Enumerable.Range(0, (int)Math.Ceiling(end / step) + 1).Select(i => i * step);
}
