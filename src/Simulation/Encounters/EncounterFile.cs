using System.Text.Json;
using Tiller.Core.Geometry;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Encounters;

/// <summary>Writes an encounter as a scenario file. A campaign drives this very text, so the file repeats it.</summary>
internal static class EncounterFile
{
    /// <summary>Metres between the points of a route that bends.</summary>
    private const double RouteSpacing = 2;

    /// <summary>
    /// A trigger is a circle. Centred this far ahead of its station, its edge crosses every lane there.
    /// </summary>
    private const double TriggerRadius = 30;

    /// <summary>Metres by which a row that is left out of a motion may differ from the line through the rest.</summary>
    private const double MotionTolerance = 0.01;

    public static string ToJson(Encounter encounter)
    {
        var start = encounter.Road.ToMap(new Pose(encounter.Start, 0, 0));
        var speed = Round(encounter.Speed);
        var place = Point(start.Position);
        var obstacles = encounter.Participants.Select(each => $"\n    {Json(Obstacle(each, encounter))}");
        List<string> members =
        [
            Member("format", 1),
            Member("name", NameOf(encounter)),
            Member("vehicle", encounter.VehicleName),
            Member("speedLimit", speed),
            Member("timeLimit", encounter.TimeLimit),
            Member(
                "start",
                new
                {
                    x = place[0],
                    y = place[1],
                    yaw = Round(start.Yaw),
                    speed,
                }
            ),
            Member("route", Route(encounter)),
            $"\"obstacles\": [{string.Join(',', obstacles)}\n  ]",
        ];
        if (encounter.Line is { } line)
        {
            members.Add(Line(line, encounter));
        }

        return $"{{\n  {string.Join(",\n  ", members)}\n}}\n";
    }

    private static string NameOf(Encounter encounter)
    {
        var names = encounter.Participants.Select(each => each.Moves ? each.Body.Name : $"standing {each.Body.Name}");
        return $"{encounter.Kind} {encounter.Seed}: {string.Join(", ", names.DefaultIfEmpty("empty road"))}";
    }

    private static object Route(Encounter encounter)
    {
        var road = encounter.Road;
        var pieces = road.Curvature == 0 ? 1 : (int)Math.Ceiling((encounter.End - encounter.Start) / RouteSpacing);
        var points = Enumerable
            .Range(0, pieces + 1)
            .Select(i => Point(road.ToMap(double.Lerp(encounter.Start, encounter.End, (double)i / pieces), 0)));
        return new
        {
            left = Round(road.Left),
            right = Round(road.Right),
            points,
        };
    }

    private static string Line(PaintedLine painted, Encounter encounter)
    {
        double[] End(int side) => Point(encounter.Road.ToMap(painted.Station, side * painted.Length / 2));

        double[][] line = [End(-1), End(1)];
        object[][] phases =
        [
            ["red", Round(painted.Seconds)],
            ["green", encounter.TimeLimit],
        ];
        return painted.IsSignal
            ? Member("signals", new[] { new { line, phases } })
            : Member("stops", new[] { new { line, hold = Round(painted.Seconds) } });
    }

    private static Dictionary<string, object> Obstacle(Participant participant, Encounter encounter)
    {
        var body = participant.Body;
        var motion = Motion(participant, encounter);
        var trigger = participant.Moves ? encounter.TriggerStation : null;
        var anchor = trigger is null ? motion[0].Pose.Position : encounter.Road.ToMap(trigger.Value + TriggerRadius, 0);
        Dictionary<string, object> obstacle = new()
        {
            ["shape"] = body.IsRound ? "cylinder" : "box",
            ["x"] = Round(anchor.X),
            ["y"] = Round(anchor.Y),
            ["height"] = body.Height,
        };
        if (body.IsRound)
        {
            obstacle["radius"] = body.Width / 2;
        }
        else
        {
            obstacle["yaw"] = Round(motion[0].Pose.Yaw);
            obstacle["length"] = body.Length;
            obstacle["width"] = body.Width;
        }

        if (trigger is not null)
        {
            obstacle["trigger"] = Round(anchor.DistanceTo(encounter.Road.ToMap(trigger.Value, 0)));
        }

        if (participant.Moves)
        {
            obstacle["motion"] = motion.Select(row =>
                (double[])[Round(row.Time), .. Point(row.Pose.Position), Round(row.Pose.Yaw)]
            );
        }

        return obstacle;
    }

    private static List<Waypoint> Motion(Participant participant, Encounter encounter)
    {
        var trajectory = new ParticipantTrajectory(participant);
        Waypoint RowAt(double time)
        {
            var pose = encounter.Road.ToMap(trajectory.At(time));
            return new(time, participant.Body.IsRound ? pose with { Yaw = 0 } : pose);
        }

        var steps = (int)Math.Ceiling(Math.Clamp(trajectory.End, 0, encounter.TimeLimit) / ParticipantTrajectory.Step);
        Waypoint[] rows = [.. Enumerable.Range(0, steps + 1).Select(i => RowAt(i * ParticipantTrajectory.Step))];
        List<Waypoint> kept = [rows[0]];
        Thin(rows, kept);
        return kept;
    }

    /// <summary>Douglas-Peucker in space and time. Adds the rows that are needed after the first.</summary>
    private static void Thin(ReadOnlySpan<Waypoint> rows, List<Waypoint> kept)
    {
        var worst = 0;
        var worstError = MotionTolerance;
        for (var i = 1; i < rows.Length - 1; i++)
        {
            var between = Pose.Lerp(rows[0].Pose, rows[^1].Pose, i / (rows.Length - 1.0));

            // A radian counts as a metre, which is what it moves the corner of a small vehicle.
            var turn = Math.Abs(Angle.Wrap(between.Yaw - rows[i].Pose.Yaw));
            var error = Math.Max(turn, between.Position.DistanceTo(rows[i].Pose.Position));
            if (error > worstError)
            {
                worst = i;
                worstError = error;
            }
        }

        if (worst == 0)
        {
            kept.Add(rows[^1]);
            return;
        }

        Thin(rows[..(worst + 1)], kept);
        Thin(rows[worst..], kept);
    }

    private static string Member(string key, object value) => $"\"{key}\": {Json(value)}";

    private static string Json(object value) => JsonSerializer.Serialize(value);

    private static double[] Point(Vec2 point) => [Round(point.X), Round(point.Y)];

    /// <summary>To a thousandth. Adding zero turns a negative zero into a plain one.</summary>
    private static double Round(double value) => Math.Round(value, 3) + 0.0;
}
