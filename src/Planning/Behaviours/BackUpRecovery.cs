using Tiller.Core.Decisions;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// A recovery behaviour: backs the car up when it has stopped too close to something for the planner to steer around
/// it.
/// </summary>
internal static class BackUpRecovery
{
    /// <summary>Seconds for which the car must have stood blocked, since the obstacle may still move away.</summary>
    private const double StuckTime = 4;

    /// <summary>Backing up is given up after this many seconds, as the way back may be blocked too.</summary>
    private const double MaxDuration = 15;

    /// <summary>An obstacle within this many vehicle lengths of the bumper may leave no room to pull out.</summary>
    private const double TooCloseInLengths = 1.3;

    /// <summary>Only one within this many vehicle widths of the car's side is in the way of that.</summary>
    private const double LateralMarginInWidths = 0.5;

    /// <summary>The car backs up by this many vehicle lengths, after which it is no longer too close.</summary>
    private const double BackUpInLengths = 2;

    /// <summary>A stop within this many vehicle lengths of that target counts as reaching it.</summary>
    private const double ArrivalToleranceInLengths = 0.25;

    /// <summary>There is a way past if it is wider than the car by this many vehicle widths.</summary>
    private const double ExtraWidthInWidths = 0.4;

    /// <summary>If so many tries at one place have not helped, more will not.</summary>
    private const int MaxTries = 2;

    /// <param name="scene">One with a road.</param>
    /// <param name="parked">What the planner must steer around.</param>
    /// <param name="wasBlocked">The last plan found no way on, and was not waiting for anyone.</param>
    /// <param name="state">Keeps the progress of the recovery.</param>
    /// <returns>How many metres are still to be reversed; null when the planner is to drive.</returns>
    public static double? DistanceToReverse(
        Scene scene,
        List<FrenetObstacle> parked,
        bool wasBlocked,
        ref BehaviourState state
    )
    {
        var now = scene.Ego.CaptureTime;
        var isStanding = Kinematics.IsStanding(scene.Ego.Speed);
        var recovery = UnlessLeftBehind(state.Stuck, scene);
        if (recovery is { IsBackingOff: true })
        {
            return ContinueBackingUp(scene, recovery, isStanding, ref state);
        }

        var isStuck = wasBlocked && isStanding && CouldPassFromFurtherBack(scene, parked);
        if (isStuck)
        {
            var station = scene.Road!.Car.Station;
            recovery ??= new(station, now, Tries: 0, IsBackingOff: false);
            if (now - recovery.Since > StuckTime && recovery.Tries < MaxTries)
            {
                recovery = new(station, now, recovery.Tries + 1, IsBackingOff: true);
            }
        }
        else if (recovery is not null)
        {
            // The timer starts again, but the tries at this place still count.
            recovery = recovery with { Since = now };
        }

        state = state with { Stuck = recovery };
        return null;
    }

    /// <summary>A place is forgotten once the car is as far past it as it would back up.</summary>
    private static RecoveryState? UnlessLeftBehind(RecoveryState? recovery, Scene scene)
    {
        var isNear =
            recovery is not null && scene.Road!.Car.Station < recovery.Station + BackUpInLengths * scene.Vehicle.Length;
        return isNear ? recovery : null;
    }

    private static double? ContinueBackingUp(
        Scene scene,
        RecoveryState recovery,
        bool isStanding,
        ref BehaviourState state
    )
    {
        var now = scene.Ego.CaptureTime;
        var length = scene.Vehicle.Length;
        var targetStation = recovery.Station - BackUpInLengths * length;
        var remaining = scene.Road!.Car.Station - targetStation;
        var hasArrived = isStanding && remaining < ArrivalToleranceInLengths * length;
        var hasTimedOut = now - recovery.Since > MaxDuration;
        if (hasArrived || hasTimedOut)
        {
            state = state with { Stuck = recovery with { Since = now, IsBackingOff = false } };
            return null;
        }

        return remaining;
    }

    private static bool CouldPassFromFurtherBack(Scene scene, List<FrenetObstacle> parked)
    {
        var vehicle = scene.Vehicle;
        var isTooClose = parked.Exists(other =>
            other.Front > scene.Road!.Car.Station
            && other.Rear < scene.NoseStation() + TooCloseInLengths * vehicle.Length
            && other.OverlapsEgoBand(scene, LateralMarginInWidths * vehicle.Width)
        );
        return isTooClose && Blockage.First(scene, parked, ExtraWidthInWidths * vehicle.Width) is null;
    }
}
