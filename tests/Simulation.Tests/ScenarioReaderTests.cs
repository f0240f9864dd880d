using System.Text;
using Tiller.Core;
using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Tests;

public class ScenarioReaderTests
{
    private const string Route = "'route': {'points': [[0, 0], [10, 0], [20, 0], [30, 0]]}";

    [Theory]
    [InlineData("'speedlimit': 3", "speedlimit: unknown key; did you mean \"speedLimit\"?")]
    [InlineData("'route': {}", "route: given twice, first on line 1")]
    [InlineData("'speedLimit': '3'", "speedLimit: expected a number, found text in quotes")]
    [InlineData("'speedLimit': -3", "speedLimit: must be from 0.01 to 100, not -3")]
    [InlineData("'timeLimit': 1e999", "timeLimit: must be from")]
    [InlineData("'timeLimit': null", "timeLimit: expected a number, found null")]
    [InlineData("'format': 2, 'new': 1", "format: this version of Tiller reads format 1 only")]
    [InlineData("'vehicle': 'ionic5'", "vehicle: unknown value \"ionic5\"; did you mean \"ioniq5\"?")]
    [InlineData("'sensors': {'lidar': 'VLP-16'}", "sensors.lidar: unknown value \"VLP-16\"; did you mean \"vlp16\"?")]
    [InlineData("'start': {'x': 0, 'y': 0, 'yaw': 90}", "start.yaw: is more than two turns; angles are in radians")]
    [InlineData("'goal': {'x': 0, 'y': 0, 'tolerance': 1, 'yaw': 0}", "goal: \"yawTolerance\" is missing")]
    [InlineData("'obstacles': [{'shpe': 'box'}]", "obstacles[0].shpe: unknown key; did you mean \"shape\"?")]
    [InlineData(
        "'obstacles': [{'shape': 'cylinder', 'x': 1, 'y': 1, 'radius': 1}]",
        "obstacles[0]: \"height\" is missing"
    )]
    [InlineData("'obstacles': [{'shape': 'box', 'radius': 1}]", "obstacles[0].radius: unknown key; expected one of")]
    [InlineData(
        "'obstacles': [{'shape': 'cylinder', 'x': 1, 'y': 1, 'radius': 1, 'height': 1, "
            + "'motion': [[2,0,0,0], [1,0,0,0]]}]",
        "obstacles[0].motion[1]: is earlier"
    )]
    [InlineData(
        "'obstacles': [{'shape': 'cylinder', 'x': 1, 'y': 1, 'radius': 1, 'height': 1, 'from': 3, 'until': 2}]",
        "obstacles[0].until: must be later"
    )]
    [InlineData("'areas': [[[0, 0], [1, 0], [1]]]", "areas[0][2]: expected 2 items, found 1")]
    [InlineData(
        "'signals': [{'line': [[0, 0], [0, 1]], 'phases': [['amber', 3]]}]",
        "signals[0].phases[0][0]: unknown value"
    )]
    [InlineData(
        "'stops': [{'line': [[0, 0], [0, 0]], 'hold': 1}]",
        "stops[0].line: the line's two points are the same"
    )]
    [InlineData(
        "'events': [{'at': 1, 'do': 'silence', 'target': 'planning', 'for': 1}]",
        "events[0].target: unknown value"
    )]
    [InlineData("'events': [{'at': 1, 'do': 'gps-jump', 'for': 1}]", "events[0]: \"by\" is missing")]
    [InlineData("'detours': [{'file': 'absent.csv'}]", "detours[0].file: there is no file absent.csv")]
    [InlineData("'detours': [{'left': 1}]", "detours[0]: give either")]
    [InlineData("'expect': {'reach': 5}", "expect.reach: goes with")]
    public void A_mistake_is_named_with_its_line_and_key(string member, string message) =>
        Assert.StartsWith(
            $"test.json, line 3, {message}",
            Assert.Throws<BadInputException>(() => Scenes.Parse($"{{{Route},\n// note\n{member}}}")).Message
        );

    [Theory]
    [InlineData("", "test.json: the file is empty")]
    [InlineData("[]", "test.json, line 1: expected an object")]
    [InlineData("{}", "test.json, line 1: a scenario needs")]
    [InlineData("{'start': {'x': 0, 'y': 0, 'yaw': 0}}", "test.json, line 1: there is nowhere to drive to")]
    [InlineData("{\r\n'name': 'a'\r\n'format': 1}", "test.json, line 3: not valid JSON")]
    [InlineData("{'name': '\\ud800'}", "test.json, line 1: a \\u escape")]
    [InlineData("{'name': 'a'} {}", "test.json, line 1: not valid JSON")]
    public void What_is_no_scenario_is_refused(string text, string message) =>
        Assert.StartsWith(message, Assert.Throws<BadInputException>(() => Scenes.Parse(text)).Message);

    [Fact]
    public void A_damaged_scenario_loads_or_is_refused_but_never_crashes()
    {
        const string Whole =
            "{"
            + Route
            + ", 'obstacles': [{'shape': 'polygon', 'points': [[1,1],[2,1],[2,2]], 'height': 1, 'mapped': true, "
            + "'motion': [[0,1,1,0]]}],"
            + "'events': [{'at': 1, 'do': 'slow', 'target': 'gps', 'for': 1, 'by': 1}], "
            + "'expect': {'keepSpeed': {'from': 1, 'to': 2, 'above': 1}}}";
        var refused = 0;
        for (var i = 0; i < Whole.Length; i++)
        {
            foreach (var replacement in new[] { "", "0", "[]", "{}" })
            {
                var error = Record.Exception(() => Scenes.Parse(Whole[..i] + replacement + Whole[(i + 1)..]));
                Assert.True(error is null or BadInputException, error?.ToString());
                refused += error is null ? 0 : 1;
            }
        }

        Assert.InRange(refused, Whole.Length, 4 * Whole.Length - 1);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void A_file_from_windows_reads_with_its_route_beside_it(string encodingName)
    {
        using var folder = new TempFolder();
        Directory.CreateDirectory(folder.At("routes"));
        folder.Write("routes/a.csv", "x,y\n0,0\n10,0\n20,0\n30,0\n");
        var encoding = Encoding.GetEncoding(encodingName);
        var json =
            "/* 시험 */ {\"$schema\": \"s.json\",\r\n\"name\": \"주행\", \"route\": {\"file\": \"routes\\\\a.csv\", \"left\": 4,},}";
        var scenario = ScenarioReader.Read(
            folder.Write("s.json", [.. encoding.Preamble, .. encoding.GetBytes(json)]),
            Scenes.Context
        );
        Assert.Equal(("주행", 4, 2), (scenario.Name, scenario.Road.Left[0], scenario.Road.Right[0]));
        Assert.Equal(30, scenario.Course.Route.Length, 0.3);
    }

    [Fact]
    public void A_bare_route_far_out_starts_at_rest_on_its_first_point_near_the_origin()
    {
        using var folder = new TempFolder();
        var path = folder.Write(
            "campus.txt",
            string.Concat(Enumerable.Range(0, 50).Select(i => $"302500.25 {4_123_700 + i}\n"))
        );
        var scenario = Scenario.ForRoute(path, Scenes.Context with { VehicleOverride = "erp42" });
        Assert.Equal(("campus", "erp42", 8), (scenario.Name, scenario.VehicleName, scenario.Course.SpeedLimit));
        Assert.Equal(
            (new Vec2(302_500, 4_123_700), new Vec2(0.25, 0), 0),
            (scenario.Origin, scenario.Start.Pose.Position, scenario.Start.Speed)
        );
        Assert.Equal(Math.PI / 2, scenario.Start.Pose.Yaw, 3);
    }

    [Fact]
    public void Every_position_is_moved_by_the_origin()
    {
        var scenario = Scenes.Parse(
            """
            {'start': {'x': 7e9, 'y': 0, 'yaw': 0}, 'goal': {'x': 7000000005, 'y': 0, 'tolerance': 1},
             'areas': [[[7000000005, 0], [7e9, 1], [7e9, 2]]], 'keepOut': [[[7000000005, 0], [7e9, 1], [7e9, 2]]],
             'stops': [{'line': [[7000000005, 0], [7e9, 1]], 'hold': 1}],
             'signals': [{'line': [[7000000005, 0], [7e9, 1]], 'phases': [['red', 1]]}],
             'obstacles': [{'shape': 'cylinder', 'x': 7000000005, 'y': 0, 'radius': 1, 'height': 1,
                            'motion': [[0, 7000000005, 0, 0]]}]}
            """
        );
        var course = scenario.Course;
        var obstacle = scenario.Obstacles[0];
        Vec2[] positions =
        [
            course.Goal.Position,
            course.Areas[0][0],
            course.KeepOut[0][0],
            course.Stops[0].Line.A,
            course.Signals[0].A,
            obstacle.Pose.Position,
            obstacle.Motion[0].Pose.Position,
        ];
        Assert.All(positions, position => Assert.Equal(new(5, 0), position));
    }

    [Fact]
    public void The_stack_is_told_of_mapped_obstacles_only_and_anticlockwise()
    {
        var mapped = Assert.Single(
            Scenes
                .Field(
                    """
                    'obstacles': [{'shape': 'cylinder', 'x': 9, 'y': 9, 'radius': 1, 'height': 1},
                      {'shape': 'polygon', 'points': [[5, 5], [5, 6], [5, 6], [8, 6], [8, 5], [5, 5]],
                       'height': 1, 'base': 2, 'mapped': true}]
                    """
                )
                .Course.MappedObstacles
        );
        Assert.Equal([new(8, 5), new(8, 6), new(5, 6), new Vec2(5, 5)], mapped.Outline);
        Assert.Equal((-1, 2, 3), (mapped.Id, mapped.Bottom, mapped.Top));
        Assert.Equal(3, mapped.Box.Length * mapped.Box.Width, 9);
    }

    [Fact]
    public void Sensors_override_the_vehicle_and_events_are_sorted()
    {
        var scenario = Scenes.Field(
            "'events': [{'at': 5, 'do': 'swap', 'planner': 'gap'}, {'at': 2, 'do': 'gps-zero', 'for': 3}]",
            sensors: "'lidar': 'hdl32e', 'delay': 0.3"
        );
        Assert.Equal((LidarModel.Hdl32e, 0.3), (scenario.Vehicle.Lidar.Model, scenario.Vehicle.Delay));
        Assert.Equal(
            [new(2, EventKind.GpsZero, null, null, 3, 0), new ScenarioEvent(5, EventKind.Swap, null, "gap", 0, 0)],
            scenario.Events
        );
    }

    [Fact]
    public void The_example_in_the_manual_loads()
    {
        var example = File.ReadAllText(Path.Combine(SharedData.Repository, "docs", "scenarios.md")).Split("```")[1][
            "jsonc".Length..
        ];
        Assert.Equal(2, Scenes.Parse(example).Obstacles.Count);
    }
}
