using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Simulation.Encounters;

/// <summary>Whether an encounter could happen. It does not ask whether the car can get through it.</summary>
internal static class Plausibility
{
    /// <summary>Seconds between checks. Two cars close by 2 m in that time, which is less than their length.</summary>
    private const double Step = 0.1;

    /// <summary>Metres. Participants that come nearer than this count as touching.</summary>
    private const double LeastGap = 0.15;

    /// <summary>Seconds of free road ahead at the start. Whatever is nearer has come from nowhere.</summary>
    private const double StartHeadway = 0.9;

    public static bool Holds(Encounter encounter, VehicleSpec vehicle)
    {
        var participants = encounter.Participants;
        var trajectories = participants.Select(each => new ParticipantTrajectory(each)).ToList();
        OrientedBox BoxAt(int index, double time)
        {
            var pose = encounter.Road.ToMap(trajectories[index].At(time));
            return new(pose.Position, pose.Yaw, participants[index].Body.Length, participants[index].Body.Width);
        }

        var start = encounter.Road.ToMap(new Pose(encounter.Start, 0, 0));
        var headway = StartHeadway * encounter.Speed;
        var room = vehicle.BodyAt(start.Advanced(headway / 2, 0)) with { Length = vehicle.Length + headway };
        for (var step = 0; step * Step <= encounter.TimeLimit; step++)
        {
            OrientedBox[] boxes = [.. Enumerable.Range(0, participants.Count).Select(i => BoxAt(i, step * Step))];
            if (AnyTouch(step == 0 ? [room, .. boxes] : boxes))
            {
                return false;
            }
        }

        return true;
    }

    private static bool AnyTouch(OrientedBox[] boxes) =>
        boxes.Index().Any(first => boxes.Skip(first.Index + 1).Any(second => Touch(first.Item, second)));

    private static bool Touch(OrientedBox a, OrientedBox b) =>
        a.Centre.DistanceTo(b.Centre) < (a.Length + a.Width + b.Length + b.Width) / 2 + LeastGap
        && Polygon.Distance(a.Corners(), b.Corners()) < LeastGap;
}
