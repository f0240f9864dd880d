using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Stop lines and traffic signals, as <see cref="RouteLines"/> gives them. Each counts whenever the front bumper's path
/// crosses it.
/// </summary>
internal static class StopLineRule
{
    /// <summary>Seconds added to a hold, so that it is full by anyone's watch.</summary>
    private const double HoldMargin = 0.3;

    /// <summary>
    /// Someone who only stands on the crosswalk is waited for this many seconds, and then driven round.
    /// </summary>
    private const double Patience = 10;

    /// <summary>On yellow the car stops if that takes no more than this share of its braking.</summary>
    private const double YellowBraking = 0.55;

    public static StopConstraint? StopLine(
        Scene scene,
        IReadOnlyList<StopLine> stops,
        DrivePath path,
        IEnumerable<Obstacle> everything,
        ref BehaviourState mission
    )
    {
        var now = scene.Ego.CaptureTime;
        var served = mission.Served;
        mission = mission with
        {
            Served =
            [
                .. served.Where(i =>
                    Crossing(stops[i].Line, scene, path) is not null || Overshoot(stops[i].Line, scene) is not null
                ),
            ],
        };
        if (
            Next(Enumerable.Range(0, stops.Count).Except(served), i => stops[i].Line, mission.StopLine, scene, path)
            is not var (index, toLine)
        )
        {
            mission = mission with { StopLine = null, RestingSince = null };
            return null;
        }

        var arrived = toLine < 2 * Gap(scene) && Math.Abs(scene.Ego.Speed) < 0.03;
        mission = mission with { StopLine = index, RestingSince = arrived ? mission.RestingSince ?? now : null };
        var overdue = now - mission.RestingSince - stops[index].Hold - HoldMargin;
        var occupied = everything.Any(thing =>
            IsOnCrosswalk(thing, stops[index].Line, scene) && (thing.IsMoving || overdue < Patience)
        );
        if (overdue >= 0 && !occupied)
        {
            mission = mission with { StopLine = null, RestingSince = null, Served = [.. mission.Served, index] };
            return null;
        }

        var reason =
            overdue >= 0 ? StopCause.CrosswalkOccupied
            : toLine < 0 ? StopCause.PastStopLine
            : arrived ? StopCause.AtStopLine
            : StopCause.StopLineAhead;
        return new(Behaviour.StopLine, reason, arrived ? 0 : toLine - Gap(scene));
    }

    public static StopConstraint? Signal(
        Scene scene,
        IReadOnlyList<Segment> signals,
        DrivePath path,
        Func<int, SignalColour> colourOf,
        ref BehaviourState mission
    )
    {
        // Once the car has begun to stop it does not change its mind.
        var stoppingFor = mission.Signal;
        List<int> Closed(double shareOfBraking) =>
            [
                .. Enumerable
                    .Range(0, signals.Count)
                    .Where(i =>
                        colourOf(i) switch
                        {
                            SignalColour.Green => false,
                            SignalColour.Yellow when i != stoppingFor => !(
                                Crossing(signals[i], scene, path)
                                < ArrivalTimeProfile.StoppingDistance(scene, shareOfBraking)
                            ),
                            _ => true,
                        }
                    ),
            ];

        // Braking for a later light would carry the car over this one slowly, and perhaps on red.
        var closed = Closed(YellowBraking);
        if (closed.Exists(i => Crossing(signals[i], scene, path) is not null))
        {
            closed = Closed(TrafficRules.HardShare);
        }

        if (Next(closed, i => signals[i], stoppingFor, scene, path) is not var (index, toLine))
        {
            mission = mission with { Signal = null };
            return null;
        }

        mission = mission with { Signal = index };
        var reason = colourOf(index) switch
        {
            SignalColour.Red => StopCause.RedLight,
            SignalColour.Yellow => StopCause.YellowLight,
            _ => StopCause.UnknownLight,
        };

        // A car at rest near the line does not creep up to it.
        var waiting = toLine < 2 * Gap(scene) && Math.Abs(scene.Ego.Speed) < 0.03;
        return new(Behaviour.Signal, reason, waiting ? 0 : toLine - Gap(scene))
        {
            DangerAt = toLine > 0 ? toLine : double.PositiveInfinity,
        };
    }

    /// <summary>How far before a line the bumper aims to rest.</summary>
    private static double Gap(Scene scene) => Math.Min(1.2, 0.4 * scene.Vehicle.Length);

    /// <summary>The nearest line ahead, or the one being stopped for if the bumper has slid over it.</summary>
    private static (int Index, double ToLine)? Next(
        IEnumerable<int> indices,
        Func<int, Segment> lineOf,
        int? stoppingFor,
        Scene scene,
        DrivePath path
    ) =>
        indices
            .Select(i =>
                (
                    Index: i,
                    ToLine: Crossing(lineOf(i), scene, path) ?? (i == stoppingFor ? -Overshoot(lineOf(i), scene) : null)
                )
            )
            .Where(line => line.ToLine is not null)
            .OrderBy(line => line.ToLine)
            .Select(line => ((int, double)?)(line.Index, line.ToLine!.Value))
            .FirstOrDefault();

    private static double? Crossing(Segment line, Scene scene, DrivePath path)
    {
        if (
            path.Gear != Gear.Drive
            || line.DistanceTo(scene.Ego.Pose.Position) > path.Length + 2 * scene.Vehicle.Length
        )
        {
            return null;
        }

        var before = Bumper(path.Points[0].Pose, scene);
        for (var i = 1; i < path.Points.Count; i++)
        {
            var after = Bumper(path.Points[i].Pose, scene);
            if (line.Crosses(new(before, after)))
            {
                return double.Lerp(
                    path.Distances[i - 1],
                    path.Distances[i],
                    line.Side(before) / (line.Side(before) - line.Side(after))
                );
            }

            before = after;
        }

        return null;
    }

    /// <summary>
    /// How far the bumper is past a line that lies under the car, or that it is just short of when its path is too
    /// short to tell.
    /// </summary>
    private static double? Overshoot(Segment line, Scene scene)
    {
        var (pose, reach) = (scene.Ego.Pose, 2 * Gap(scene));
        Vec2 tail = pose.ToMap(new(-scene.Vehicle.RearOverhang, 0)),
            ahead = pose.ToMap(new(scene.Vehicle.Nose + reach, 0));
        return line.Crosses(new(tail, ahead))
            ? (scene.Vehicle.Length + reach) * line.Side(ahead) / (line.Side(ahead) - line.Side(tail)) - reach
            : null;
    }

    private static Vec2 Bumper(Pose pose, Scene scene) => pose.ToMap(new(scene.Vehicle.Nose, 0));

    /// <summary>Something as tall and slim as a person, on the road beyond the line or about to step onto it.</summary>
    private static bool IsOnCrosswalk(Obstacle thing, Segment line, Scene scene)
    {
        const double Before = 1,
            DepthInLengths = 1.5,
            OnTheKerb = 1,
            Tolerance = 0.05;
        var heading = Vec2.Toward(scene.Ego.Pose.Yaw);
        var beyond = (thing.Box.Centre - line.Nearest(thing.Box.Centre)).Dot(heading);
        var abreast = thing.Box.Centre - heading * beyond;
        var toRoad = line.Nearest(abreast) - abreast;
        var stepsOn = thing.Velocity.Dot(toRoad) > thing.Velocity.Length * toRoad.Length / 2;
        return PassingSpeedRule.IsPerson(thing)
            && beyond > -Before
            && beyond < DepthInLengths * scene.Vehicle.Length
            && Math.Abs(toRoad.Cross(heading)) < (stepsOn ? OnTheKerb : Tolerance);
    }
}
