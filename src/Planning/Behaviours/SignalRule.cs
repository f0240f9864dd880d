using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Stops the car before a traffic signal that is red or of unknown colour. On yellow it stops unless it is too close
/// (the dilemma zone).
/// </summary>
internal static class SignalRule
{
    /// <summary>
    /// On yellow the car stops if this share of the data sheet's braking is enough. A yellow light is no emergency.
    /// </summary>
    private const double YellowBrakingShare = 0.55;

    /// <param name="scene">The present cycle.</param>
    /// <param name="signals">Their lines, as <see cref="RouteLines"/> gives them.</param>
    /// <param name="path">The checked path.</param>
    /// <param name="colourOf">Gives a signal's colour by its index.</param>
    /// <param name="state">Keeps the signal that the car is stopping for.</param>
    public static StopConstraint? Check(
        Scene scene,
        IReadOnlyList<Segment> signals,
        DrivePath path,
        Func<int, SignalColour> colourOf,
        ref BehaviourState state
    )
    {
        var stoppingFor = state.Signal;
        bool MustStopAt(int index, double yellowBrakingShare)
        {
            // Once the car has begun to stop for a yellow light, it keeps to that decision.
            var colour = colourOf(index);
            if (colour == SignalColour.Yellow && index != stoppingFor)
            {
                return !IsTooCloseToStop(signals[index], scene, path, yellowBrakingShare);
            }

            return colour != SignalColour.Green;
        }

        List<int> SignalsToStopAt(double yellowBrakingShare) =>
            [.. Enumerable.Range(0, signals.Count).Where(index => MustStopAt(index, yellowBrakingShare))];

        // Weak brakes need a larger share for the same stop, and would otherwise let the car cross on red.
        var yellowShare = YellowBrakingShare * scene.DataSheet.MaxBraking / scene.Vehicle.MaxBraking;

        // Braking for a later light would carry the car over a nearer yellow one slowly, and perhaps on red.
        // So if it has to stop on this path anyway, it brakes hard for the nearer one.
        var toStopAt = SignalsToStopAt(Math.Min(yellowShare, EgoBraking.HardShare));
        if (toStopAt.Exists(index => LineApproach.DistanceAlong(path, signals[index], scene) is not null))
        {
            toStopAt = SignalsToStopAt(EgoBraking.HardShare);
        }

        var nearest = LineApproach.Nearest(toStopAt, index => signals[index], stoppingFor, scene, path);
        state = state with { Signal = nearest?.Index };
        if (nearest is not { } approach)
        {
            return null;
        }

        return new(Behaviour.Signal, CauseOf(colourOf(approach.Index)), approach.StopAt(scene))
        {
            DangerAt = approach.Distance > 0 ? approach.Distance : double.PositiveInfinity,
        };
    }

    private static bool IsTooCloseToStop(Segment line, Scene scene, DrivePath path, double shareOfBraking) =>
        LineApproach.DistanceAlong(path, line, scene) is { } distance
        && distance < EgoBraking.StoppingDistance(scene, shareOfBraking);

    private static StopCause CauseOf(SignalColour colour) =>
        colour switch
        {
            SignalColour.Red => StopCause.RedLight,
            SignalColour.Yellow => StopCause.YellowLight,
            _ => StopCause.UnknownLight,
        };
}
