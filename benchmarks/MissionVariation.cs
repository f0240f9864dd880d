using System.Text.Json;
using Tiller.Core.Geometry;

namespace Tiller.Benchmarks;

/// <summary>
/// One mission on a random road, as a scenario file. Each is avoidable by construction: whatever appears or steps out
/// does so further off than the car needs to stop at 5 m/s² after 0.9 s, traffic keeps its own lane, and whatever
/// shuts the only road goes again within the time limit.
/// </summary>
internal sealed class MissionVariation
{
    private const double Length = 150,
        Left = 5.25,
        Right = 2.5,
        OtherLane = 3.5,
        Nose = 3.845;

    private static readonly Dictionary<string, Action<MissionVariation>> Kinds = new()
    {
        ["crosswalk"] = each => each.Crosswalk(),
        ["traffic-light"] = each => each.TrafficLight(),
        ["cones"] = each => each.Cones(),
        ["pedestrian"] = each => each.Walker(each.at, each.StoppingRoom + each.Between(3, 16)),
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
    private readonly double speed,
        at,
        heading;
    private double curvature,
        length = Length,
        wait;

    private MissionVariation(int seed)
    {
        random = new(seed * 7919 + 13);
        (speed, at, heading) = (Math.Round(Between(5.5, 11.1), 1), Between(50, 70), Between(-3, 3));
        curvature = random.Next(3) == 0 ? 0 : Side() / Between(55, 160);
    }

    private double StoppingRoom => Nose + 0.9 * speed + speed * speed / 10;

    public static (string Name, string Json) Make(int seed)
    {
        var (variation, (kind, setOut)) = (new MissionVariation(seed), Kinds.ElementAt(seed % Kinds.Count));
        setOut(variation);
        return ($"{kind}-{seed}", variation.ToJson(kind));
    }

    private static double[] Round(Vec2 point) => [Math.Round(point.X, 2), Math.Round(point.Y, 2)];

    private string ToJson(string kind)
    {
        Dictionary<string, object> whole = new()
        {
            ["format"] = 1,
            ["name"] =
                $"{kind}, {(curvature == 0 ? "on a straight" : curvature > 0 ? "on a left bend" : "on a right bend")} at {speed} m/s",
            ["vehicle"] = "ioniq5",
            ["speedLimit"] = speed,
            ["timeLimit"] = Math.Round(1.5 * length / speed + 20 + wait),
            ["sensors"] = new { lidar = random.Next(3) == 0 ? "vlp16" : "hdl32e" },
            ["expect"] = new { outcome = "finish", clearance = kind == "parking" ? 0.15 : 0.3 },
            ["route"] = new
            {
                points = Enumerable.Range(0, (int)(length / 2.5) + 1).Select(i => Round(Place(2.5 * i).Position)),
                left = Left,
                right = Right,
            },
            ["obstacles"] = obstacles,
        };
        return $"{{\n{string.Join(",\n", whole.Concat(scenario).Select(pair => $"  \"{pair.Key}\": {JsonSerializer.Serialize(pair.Value)}"))}\n}}\n";
    }

    private void Crosswalk()
    {
        scenario["stops"] = new[] { new { line = Line(at), hold = Math.Round(Between(1, 4), 1) } };
        wait = 10;
        if (random.Next(2) == 0)
        {
            Walker(at + 2.5, Between(9, 16));
        }
    }

    /// <summary>The light changes at about the moment when the car gets there.</summary>
    private void TrafficLight()
    {
        var green = Math.Round(at / speed + speed / 3.6 + Between(-5, 0.5), 1);
        object[][] phases =
        [
            ["green", green],
            ["yellow", 3],
            ["red", wait = Math.Round(Between(5, 15))],
            ["green", 60],
        ];
        scenario["signals"] = new[] { new { line = Line(at), phases } };
    }

    private void Cones()
    {
        var (spacing, first) = (Between(22, 28), random.Next(2));
        for (var i = 0; i < 12; i++)
        {
            var place = Round(
                Place(at - 15 + i / 3 * spacing, ((i / 3 + first) % 2 == 0 ? -1.8 : 2.3) + 1.2 * (i % 3)).Position
            );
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

    private void Walker(double station, double trigger)
    {
        var (side, pace) = (Side(), Between(0.8, 1.9));
        Vec2 from = Place(station, side > 0 ? Between(4, 6.5) : -Between(3.2, 5)).Position,
            to = Place(station + Between(-2, 3), side > 0 ? -5 : 8).Position;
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

    /// <summary>Half of the time the road is shut only once the car is past the fork.</summary>
    private void Detour()
    {
        var (fork, span, bulge, late) = (at - 20, Between(75, 90), Side() * Between(10, 14), random.Next(2) == 0);
        var points = Enumerable
            .Range(0, 41)
            .Select(i => Round(Place(fork + span * i / 40, bulge * Math.Pow(Math.Sin(Math.PI * i / 40), 2)).Position));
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
            1.375,
            0.3,
            7.75,
            1.2,
            late ? [("trigger", Math.Round(StoppingRoom + 4, 1)), ("from", 0)] : []
        );
        wait = late ? 50 : 5;
    }

    private void SlowVehicle()
    {
        (length, curvature) = (200, curvature / 1.5);
        var pace = Between(1.5, Math.Min(4, speed / 2.2));
        Vehicle(at - 10, 0, pace, length + 20);
        for (var oncoming = random.Next(3); oncoming > 0; oncoming--)
        {
            Vehicle(Between(110, 280), OtherLane, -Between(4, 9), -30);
        }

        wait = 25;
    }

    private void ParkedCar()
    {
        var pace = Between(4, 9);
        Box(at, Between(-0.8, 0), 4.5, 1.8, 1.5, []);
        Vehicle(at + pace * (at / speed + speed / 3.6 + Between(-2, 3)), OtherLane, -pace, -30);
        wait = 10;
    }

    private void PopUp()
    {
        var whole = random.Next(3) > 0;
        (string, object)[] timing =
        [
            ("trigger", Math.Round(StoppingRoom + Between(0, 8), 1)),
            ("from", 0),
            ("until", wait = Math.Round(Between(4, 9))),
        ];
        Box(at, whole ? 1.375 : Between(-0.5, 0.5), 0.3, whole ? 7.75 : 2, Math.Round(Between(1, 1.6), 1), timing);
    }

    /// <summary>A bar to wait at, and further on a gantry to pass under.</summary>
    private void Crossbar()
    {
        Box(
            at,
            1.375,
            0.2,
            7.75,
            Math.Round(Between(0.2, 0.4), 2),
            [("base", Math.Round(Between(0.7, 1.1), 2)), ("trigger", 30), ("until", wait = Math.Round(Between(8, 14)))]
        );
        Box(at + 40, 1.375, 0.5, 7.75, 0.6, [("base", Math.Round(Between(2.5, 4), 1))]);
    }

    private void Parking()
    {
        (length, curvature, wait) = (50, 0, 60);
        var (side, bay, gap) = (Side(), length - Between(6, 10), Between(2.6, 3));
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
        var motion = Enumerable
            .Range(0, 41)
            .Select(i =>
                Place(double.Lerp(from, to, i / 40.0), lane) is var pose
                    ? (double[])[Math.Round(seconds * i / 40, 2), .. Round(pose.Position), Math.Round(pose.Yaw, 3)]
                    : []
            );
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

    /// <summary>The road runs straight for 20 m, bends for 120 m, and runs straight on.</summary>
    private Pose Place(double station, double offset = 0)
    {
        var bent = Math.Clamp(station - 20, 0, 120);
        var pose = new Pose(0, 0, heading)
            .Advanced(Math.Min(station, 20), 0)
            .Advanced(bent, bent * curvature)
            .Advanced(Math.Max(0, station - 140), 0);
        return pose with { Position = pose.ToMap(new(0, offset)) };
    }

    private double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());

    private int Side() => 2 * random.Next(2) - 1;
}
