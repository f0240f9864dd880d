using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// One cycle of the layer above the planners. Before planning it decides what the planner is to steer round, and
/// afterwards where along the path the car must hold, and why.
/// </summary>
internal sealed class BehaviourLayer
{
    public const double LookingSpeed = 0.6;

    private readonly BehaviourSettings settings;
    private readonly Scene scene;
    private readonly List<(Obstacle Obstacle, Occupant? OnRoad)> movers;
    private readonly string? whyNotPass;
    private Mission mission;

    /// <param name="settings">The layer's keys.</param>
    /// <param name="scene">With every obstacle, moving or not.</param>
    /// <param name="navigator">Is told if the road is shut.</param>
    /// <param name="before">What the last cycle left.</param>
    /// <param name="cruiseAt">The speed that the road allows at a station.</param>
    public BehaviourLayer(BehaviourSettings settings, Scene scene, Navigator navigator, Mission before, Func<double, double> cruiseAt)
    {
        (this.settings, this.scene, mission) = (settings, scene, before);
        Occupant? OnRoad(Obstacle obstacle) => scene.Road is null ? null : Occupant.Of(obstacle, scene.Road, scene.Vehicle.Length);
        movers = [.. scene.Obstacles.Where(obstacle => obstacle.IsMoving).Select(obstacle => (obstacle, OnRoad(obstacle)))];
        ToSteerRound = movers.Count == 0 ? scene.Obstacles : [.. scene.Obstacles.Where(obstacle => !obstacle.IsMoving)];
        Standing = new(() => [.. scene.Obstacles.Where(obstacle => !obstacle.IsMoving).Select(OnRoad).OfType<Occupant>()]);
        if (scene.Road is null)
        {
            return;
        }

        if (scene.Course.Detours.Count > 0)
        {
            BackingUp = navigator.Reroute(scene, Shut(), ref mission);
        }

        mission = mission with { Overtaking = mission.Overtaking && movers.Count > 0 };
        if (movers.Exists(mover => mover.OnRoad?.IsLeader == true))
        {
            (var regions, whyNotPass) = new Overtaking(settings, scene, [.. movers.Select(mover => mover.OnRoad).OfType<Occupant>(), .. Standing.Value], cruiseAt).Decide(ref mission);
            ToSteerRound = [.. ToSteerRound, .. regions];
        }

        // What stands in the lane often hides the vehicle that is waited for, so the wait outlasts the sight of it.
        var givingWay = movers.Where(mover => mover.OnRoad?.IsOncoming == true).Select(mover => Narrows.Ahead(scene, Standing.Value, mover.OnRoad!, cruiseAt))
            .MaxBy(place => place?.Until) ?? mission.GivingWay;
        mission = mission with { GivingWay = givingWay?.Until > scene.Ego.CaptureTime && givingWay.Station > scene.Road.Car.Station ? givingWay : null };
        if (mission.GivingWay is not null && Standing.Value is [var any, ..])
        {
            ToSteerRound = [.. ToSteerRound, .. Narrows.Taken(scene, mission.GivingWay, any)];
        }
    }

    /// <summary>What stands still, and the road that a vehicle which is being passed will take up.</summary>
    public IReadOnlyList<Obstacle> ToSteerRound { get; }

    /// <summary>The layer's own path, in place of a planner's, on the way back to a fork.</summary>
    public Proposal? BackingUp { get; }

    public Mission Mission => mission;

    private Lazy<List<Occupant>> Standing { get; }

    /// <param name="unheld">The planner's checked path, with the speeds that it would have if nothing held the car.</param>
    /// <param name="signals">The last word of each traffic signal.</param>
    public List<Hold> Holds(Trajectory unheld, IReadOnlyList<SignalSample> signals)
    {
        SignalColour ColourOf(int signal) =>
            signals.LastOrDefault(heard => (heard.Signal == signal || heard.Signal == SignalSample.Nearest) && scene.Ego.CaptureTime - heard.CaptureTime < settings.SignalTimeout)
                ?.Colour ?? SignalColour.Unknown;

        List<Hold?> holds = [Lines.StopLine(scene, unheld.Path, scene.Obstacles, ref mission), Lines.Signal(scene, unheld.Path, ColourOf, ref mission)];
        if (movers.Count > 0)
        {
            var encounters = new Encounters(settings, scene, unheld.Path, new(unheld, Math.Abs(scene.Ego.Speed), Pace.Acceleration(scene)));
            holds.AddRange(movers.Select(mover => encounters.With(mover.Obstacle, mover.OnRoad))
                .Select(hold => hold?.Behaviour != Behaviour.Follow ? hold
                    : mission.Overtaking ? hold with { Behaviour = Behaviour.Overtake, Reason = null }
                    : whyNotPass is null ? hold : hold with { Reason = $"{hold.Reason}; {whyNotPass}" }));
        }

        holds.Add(mission.GivingWay is { } place && scene.Road is not null ? Narrows.Wait(scene, place) : null);
        return [.. holds.OfType<Hold>()];
    }

    /// <summary>
    /// Whether the car waits before something that no beam reaches, and so could wait for ever after it has gone.
    /// Creeping up to it sweeps the beams over its place.
    /// </summary>
    public bool NeedsACloserLook() =>
        scene.Road is not null && Math.Abs(scene.Ego.Speed) < 2 * LookingSpeed && Shut() is { } shut
        && shut.Station - scene.Road.Car.Station < 4 * scene.Vehicle.Length && scene.Ego.CaptureTime - shut.LastSeen > 1;

    /// <summary>Names the state: that of the rule which slows the car most or, if none does yet, what the car is free to do.</summary>
    public (Behaviour, string?) Explain(CheckedPath safe, List<Hold> holds)
    {
        const double GentleBraking = 1.2;
        static double Allows(Hold hold) => Math.Min(hold.MaxSpeed, Math.Sqrt(2 * GentleBraking * Math.Max(0, hold.At)));
        var strictest = holds.Append(new(safe.IsBlocked ? Behaviour.Blocked : Unheld(safe.Path), safe.Reason, safe.StopAt)).MinBy(Allows)!;
        return strictest switch
        {
            _ when Allows(strictest) > scene.Course.SpeedLimit => (Unheld(safe.Path), null),
            { Behaviour: Behaviour.Blocked } when mission.GivingWay is not null => (Behaviour.Oncoming, "waiting for oncoming traffic"),
            { Behaviour: Behaviour.Blocked } when scene.Road is not null && Shut() is { IsBar: true } => (Behaviour.Barrier, "a bar is across the road"),
            _ => (strictest.Behaviour, strictest.Reason),
        };
    }

    private Behaviour Unheld(DrivePath path) => scene switch
    {
        { Road: null } => scene.Goal?.Yaw is null ? Behaviour.Manoeuvre : Behaviour.Park,
        _ when BackingUp is not null => Behaviour.BackUp,
        _ when mission.Overtaking => Behaviour.Overtake,
        _ when mission.Detour is not null => Behaviour.Detour,
        _ when path.Gear == Gear.Reverse => Behaviour.Manoeuvre,
        _ => Math.Abs(scene.Road.Car.Offset) > scene.Vehicle.Width / 5 ? Behaviour.Avoid : Behaviour.Cruise,
    };

    private Blockage? Shut() => Blockage.First(scene, Standing.Value, room: 2.5 * scene.Space.MinClearance);
}
