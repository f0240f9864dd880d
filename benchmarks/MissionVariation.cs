using System.Text.Json;
using Tiller.Core.Geometry;

namespace Tiller.Benchmarks;

/// <summary>
/// One mission on a random road, as a scenario file. Each is avoidable by construction: whatever appears or steps out
/// does so further off than the car needs to stop at 5 m/s² after 0.9 s, traffic keeps its own lane, and whatever
/// blocks the only road goes again within the time limit.
/// </summary>
internal sealed class MissionVariation
{
    // The road, in metres: its usual length, its widths from the route, and the offset of the other lane.
    private const double Length = 150;
    private const double Left = 5.25;
    private const double Right = 2.5;
    private const double OtherLane = 3.5;

    // A barrier across the whole road.
    private const double RoadWidth = Left + Right;
    private const double RoadMiddle = (Left - Right) / 2;

    /// <summary>Metres from the Ioniq 5's rear axle, which sets off a trigger, to its front bumper.</summary>
    private const double Nose = 3.845;

    /// <summary>The seconds and the m/s² with which every mission can be stopped for.</summary>
    private const double ReactionTime = 0.9;

    private const double Braking = 5;

    // The road runs straight for this many metres, bends, and runs straight on.
    private const double BendFrom = 20;
    private const double BendLength = 120;

    /// <summary>Metres between the route's points.</summary>
    private const double RouteSpacing = 2.5;

    /// <summary>A detour and a vehicle's motion are written as this many straight segments.</summary>
    private const int Segments = 40;

    private static readonly Dictionary<string, Action<MissionVariation>> Kinds = new()
    {
        ["crosswalk"] = each => each.Crosswalk(),
        ["traffic-light"] = each => each.TrafficLight(),
        ["cones"] = each => each.Cones(),
        ["pedestrian"] = each => each.Pedestrian(each.missionStation, each.StoppingRoom + each.Between(3, 16)),
        ["detour"] = each => each.Detour(),
        ["slow-vehicle"] = each => each.SlowVehicle(),
        ["pop-up"] = each => each.PopUp(),
        ["crossbar"] = each => each.Crossbar(),
        ["parking"] = each => each.Parking(),
        ["parked-car"] = each => each.ParkedCar(),
    };

    private readonly Random random;
    private readonly Dictionary<string, object> scenario = [];
    private readonly List<object> obstacles = [];
    private readonly double speed;
    private readonly double missionStation;
    private readonly double heading;
    private double curvature;
    private double length = Length;
    private double wait;

    private MissionVariation(int seed)
    {
        random = new(seed * 7919 + 13);
        speed = Math.Round(Between(5.5, 11.1), 1);
        missionStation = Between(50, 70);
        heading = Between(-3, 3);
        curvature = random.Next(3) == 0 ? 0 : Side() / Between(55, 160);
    }

    private double StoppingRoom => Nose + ReactionTime * speed + speed * speed / (2 * Braking);

    public static (string Name, string Json) Make(int seed)
    {
        var variation = new MissionVariation(seed);
        var (kind, setOut) = Kinds.ElementAt(seed % Kinds.Count);
        setOut(variation);
        return ($"{kind}-{seed}", variation.ToJson(kind));
    }

    private static double[] Round(Vec2 point) => [Math.Round(point.X, 2), Math.Round(point.Y, 2)];

    private string ToJson(string kind)
    {
        var shape = curvature switch
        {
            0 => "on a straight",
            > 0 => "on a left bend",
            _ => "on a right bend",
        };
        var points = Enumerable
            .Range(0, (int)(length / RouteSpacing) + 1)
            .Select(i => Round(Place(RouteSpacing * i).Position));
        Dictionary<string, object> whole = new()
        {
            ["format"] = 1,
            ["name"] = $"{kind}, {shape} at {speed} m/s",
            ["vehicle"] = "ioniq5",
            ["speedLimit"] = speed,
            ["timeLimit"] = Math.Round(1.5 * length / speed + 20 + wait),
            ["sensors"] = new { lidar = random.Next(3) == 0 ? "vlp16" : "hdl32e" },
            ["expect"] = new { outcome = "finish", clearance = kind == "parking" ? 0.15 : 0.3 },
            ["route"] = new
            {
                points,
                left = Left,
                right = Right,
            },
            ["obstacles"] = obstacles,
        };
        var members = whole
            .Concat(scenario)
            .Select(pair => $"  \"{pair.Key}\": {JsonSerializer.Serialize(pair.Value)}");
        return $"{{\n{string.Join(",\n", members)}\n}}\n";
    }

    private void Crosswalk()
    {
        scenario["stops"] = new[] { new { line = Line(missionStation), hold = Math.Round(Between(1, 4), 1) } };
        wait = 10;
        if (random.Next(2) == 0)
        {
            Pedestrian(missionStation + 2.5, Between(9, 16));
        }
    }

    /// <summary>The light changes at about the moment when the car gets there.</summary>
    private void TrafficLight()
    {
        var green = Math.Round(missionStation / speed + speed / 3.6 + Between(-5, 0.5), 1);
        wait = Math.Round(Between(5, 15));
        object[][] phases =
        [
            ["green", green],
            ["yellow", 3],
            ["red", wait],
            ["green", 60],
        ];
        scenario["signals"] = new[] { new { line = Line(missionStation), phases } };
    }

    private void Cones()
    {
        var spacing = Between(22, 28);
        var first = random.Next(2);
        for (var i = 0; i < 12; i++)
        {
            // Rows of three cones, which close the right and the left in turn.
            var row = i / 3;
            var firstOffset = (row + first) % 2 == 0 ? -1.8 : 2.3;
            var place = Round(Place(missionStation - 15 + row * spacing, firstOffset + 1.2 * (i % 3)).Position);
            obstacles.Add(
                new
                {
                    shape = "cylinder",
                    x = place[0],
                    y = place[1],
                    radius = 0.2,
                    height = 0.75,
                }
            );
        }
    }

    private void Pedestrian(double station, double trigger)
    {
        var side = Side();
        var pace = Between(0.8, 1.9);
        Vec2 from = Place(station, side > 0 ? Between(4, 6.5) : -Between(3.2, 5)).Position;
        Vec2 to = Place(station + Between(-2, 3), side > 0 ? -5 : 8).Position;
        var seconds = Math.Round(from.DistanceTo(to) / pace, 1);
        double[][] motion =
        [
            [0, .. Round(from), 0],
            [seconds, .. Round(to), 0],
        ];
        obstacles.Add(
            new
            {
                shape = "cylinder",
                x = motion[0][1],
                y = motion[0][2],
                radius = 0.3,
                height = 1.7,
                trigger = Math.Round(trigger, 1),
                motion,
            }
        );
        wait += seconds;
    }

    /// <summary>Half of the time the road is blocked only once the car is past the fork.</summary>
    private void Detour()
    {
        var fork = missionStation - 20;
        var span = Between(75, 90);
        var bulge = Side() * Between(10, 14);
        var late = random.Next(2) == 0;
        double OffsetAt(int i) => bulge * Math.Pow(Math.Sin(Math.PI * i / Segments), 2);
        var points = Enumerable
            .Range(0, Segments + 1)
            .Select(i => Round(Place(fork + span * i / Segments, OffsetAt(i)).Position));
        scenario["detours"] = new[]
        {
            new
            {
                points,
                left = 2.5,
                right = 2.5,
            },
        };
        Box(
            fork + span / 2,
            RoadMiddle,
            0.3,
            RoadWidth,
            1.2,
            late ? [("trigger", Math.Round(StoppingRoom + 4, 1)), ("from", 0)] : []
        );
        wait = late ? 50 : 5;
    }

    private void SlowVehicle()
    {
        length = 200;
        curvature /= 1.5;
        var pace = Between(1.5, Math.Min(4, speed / 2.2));
        Vehicle(missionStation - 10, 0, pace, length + 20);
        for (var oncoming = random.Next(3); oncoming > 0; oncoming--)
        {
            Vehicle(Between(110, 280), OtherLane, -Between(4, 9), -30);
        }

        wait = 25;
    }

    private void ParkedCar()
    {
        var pace = Between(4, 9);
        Box(missionStation, Between(-0.8, 0), 4.5, 1.8, 1.5, []);
        Vehicle(missionStation + pace * (missionStation / speed + speed / 3.6 + Between(-2, 3)), OtherLane, -pace, -30);
        wait = 10;
    }

    private void PopUp()
    {
        var whole = random.Next(3) > 0;
        var trigger = Math.Round(StoppingRoom + Between(0, 8), 1);
        wait = Math.Round(Between(4, 9));
        (string, object)[] timing = [("trigger", trigger), ("from", 0), ("until", wait)];
        Box(
            missionStation,
            whole ? RoadMiddle : Between(-0.5, 0.5),
            0.3,
            whole ? RoadWidth : 2,
            Math.Round(Between(1, 1.6), 1),
            timing
        );
    }

    /// <summary>A bar to wait at, and further on a gantry to pass under.</summary>
    private void Crossbar()
    {
        var thickness = Math.Round(Between(0.2, 0.4), 2);
        var bottom = Math.Round(Between(0.7, 1.1), 2);
        wait = Math.Round(Between(8, 14));
        Box(
            missionStation,
            RoadMiddle,
            0.2,
            RoadWidth,
            thickness,
            [("base", bottom), ("trigger", 30), ("until", wait)]
        );
        Box(missionStation + 40, RoadMiddle, 0.5, RoadWidth, 0.6, [("base", Math.Round(Between(2.5, 4), 1))]);
    }

    private void Parking()
    {
        length = 50;
        curvature = 0;
        wait = 60;
        var side = Side();
        var bay = length - Between(6, 10);
        var gap = Between(2.6, 3);
        var depth = side > 0 ? 10.5 : 8.5;
        var rearAxle = Place(bay, side * depth).Position;
        var yaw = Math.Round(Angle.Wrap(heading - side * Math.PI / 2), 3);
        scenario["goal"] = new
        {
            x = Round(rearAxle)[0],
            y = Round(rearAxle)[1],
            yaw,
            tolerance = 0.15,
            yawTolerance = 0.05,
        };
        scenario["areas"] = new[]
        {
            new[] { (-22, -3), (8, -3), (8, depth + 2), (-22, depth + 2) }.Select(corner =>
                Round(Place(length + corner.Item1, side * corner.Item2).Position)
            ),
        };
        foreach (var neighbour in (double[])[-gap, gap])
        {
            Box(bay + neighbour, side * (depth - 1.5), 1.8, 4.4, 1.5, []);
        }
    }

    private void Vehicle(double from, double lane, double pace, double to)
    {
        var seconds = Math.Abs((to - from) / pace);
        double[] RowAt(int i)
        {
            var pose = Place(double.Lerp(from, to, (double)i / Segments), lane);
            return [Math.Round(seconds * i / Segments, 2), .. Round(pose.Position), Math.Round(pose.Yaw, 3)];
        }

        var motion = Enumerable.Range(0, Segments + 1).Select(RowAt);
        Box(from, lane, 4.5, 1.8, 1.5, [("motion", motion), ("until", Math.Round(seconds))]);
    }

    private void Box(
        double station,
        double offset,
        double along,
        double across,
        double height,
        (string Key, object Value)[] more
    )
    {
        var pose = Place(station, offset);
        (string Key, object Value)[] keys =
        [
            ("shape", "box"),
            ("x", Round(pose.Position)[0]),
            ("y", Round(pose.Position)[1]),
            ("yaw", Math.Round(pose.Yaw, 3)),
            ("length", along),
            ("width", across),
            ("height", height),
        ];
        obstacles.Add(keys.Concat(more).ToDictionary());
    }

    /// <summary>Across the car's own lane only, as real lines are.</summary>
    private double[][] Line(double station) =>
        [Round(Place(station, -OtherLane / 2).Position), Round(Place(station, OtherLane / 2).Position)];

    private Pose Place(double station, double offset = 0)
    {
        var bent = Math.Clamp(station - BendFrom, 0, BendLength);
        var pose = new Pose(0, 0, heading)
            .Advanced(Math.Min(station, BendFrom), 0)
            .Advanced(bent, bent * curvature)
            .Advanced(Math.Max(0, station - (BendFrom + BendLength)), 0);
        return pose with { Position = pose.ToMap(new(0, offset)) };
    }

    private double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());

    private int Side() => 2 * random.Next(2) - 1;
}
