using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Monitors;

/// <summary>
/// Notices a car that is far off its path, or off the road. Both are needed: a planner that starts each path at the car
/// hides the first. Where the car stands when it is engaged is accepted, so that it can drive back from there.
/// </summary>
/// <param name="maxCrossTrack">Metres from the path.</param>
/// <param name="maxOverhang">Metres that a corner may be off the drivable ground.</param>
internal sealed class PathMonitor(RoadEdges edges, VehicleSpec vehicle, double maxCrossTrack, double maxOverhang)
{
    // The limits count from these: the smallest errors since the car was engaged, or since the last alarm.
    private double baselineCrossTrack = double.PositiveInfinity;
    private double baselineOverhang = double.PositiveInfinity;

    /// <param name="ego">The newest state.</param>
    /// <param name="plan">The plan that control follows.</param>
    /// <param name="engaged">The stack is in charge of the car, and needs no person to move it.</param>
    /// <returns>What is wrong, once for each time that it goes wrong.</returns>
    public StopReason? Check(EgoState ego, Plan plan, bool engaged)
    {
        var path = plan.Trajectory.Path;
        var along = path.Project(ego.Pose.Position);
        var crossTrack = Math.Abs(path.At(along).Pose.ToLocal(ego.Pose.Position).Y);
        var station = plan.Progress.Station + along * path.Direction;
        var overhang = edges.Overhang(vehicle.BodyAt(ego.Pose), station);
        var alarm = engaged ? AlarmFor(crossTrack, overhang) : null;

        var resetsBaseline = !engaged || alarm is not null;
        baselineCrossTrack = resetsBaseline ? crossTrack : Math.Min(baselineCrossTrack, crossTrack);
        baselineOverhang = resetsBaseline ? overhang : Math.Min(baselineOverhang, overhang);
        return alarm;
    }

    private StopReason? AlarmFor(double crossTrack, double overhang)
    {
        if (crossTrack > baselineCrossTrack + maxCrossTrack)
        {
            return new(StopCause.OffPath) { Amount = crossTrack };
        }

        if (overhang > baselineOverhang + maxOverhang)
        {
            return new(StopCause.OffRoad) { Amount = overhang };
        }

        return null;
    }
}
