using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Host.Settings;

namespace Tiller.Host.Tests.Configuration;

public sealed class SettingsTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_key_takes_its_default_from_the_default_files_and_none_from_the_code()
    {
        static IEnumerable<string> OptionalKeys(Type type, string path) =>
            SettingsBinder
                .KeysOf(type)
                .SelectMany(key =>
                    !key.Value.IsDefined(typeof(RequiredMemberAttribute)) ? [$"{path}.{key.Key}"]
                    : key.Value.PropertyType is { IsClass: true, IsArray: false, Namespace: ['T', ..] } group
                        ? OptionalKeys(group, $"{path}.{key.Key}")
                    : []
                );

        var settings = SettingsLoader.Load();

        Assert.Empty(OptionalKeys(typeof(TillerSettings), "tiller"));
        Assert.All(settings.Vehicles, pair => Assert.Equal(Cars.Named(pair.Key), pair.Value));
    }

    [Fact]
    public void A_set_beats_a_file_which_beats_what_it_includes()
    {
        folder.Write("base.conf", "tiller { speed-limit = 3, road.left = 4, road.right = 1 }");
        var file = folder.Write(
            "car.conf",
            "include \"base.conf\"\ntiller.road {\n  left = 6 # wide\n  right = 2\n}\ntiller.vehicles.erp42.lidar.z = 1.1"
        );

        var settings = SettingsLoader.Load([
            .. ConfigSource.FromFile(file),
            ConfigSource.FromAssignment("tiller.road.right=3"),
        ]);

        Assert.Equal((3, 6, 3), (settings.SpeedLimit, settings.Road.Left, settings.Road.Right));
        Assert.Equal(Cars.Erp42 with { Lidar = Cars.Erp42.Lidar with { Z = 1.1 } }, settings.Vehicles["erp42"]);
        Assert.Equal(8.3, SettingsLoader.Load().SpeedLimit);
    }

    [Fact]
    public void A_file_from_Notepad_reads_like_a_clean_one()
    {
        var file = folder.Write(
            "car.conf",
            [
                .. Encoding.Unicode.Preamble,
                .. Encoding.Unicode.GetBytes("# 속도\r\ntiller\r\n{\r\n\tspeed-limit: 4.5\r\n}"),
            ]
        );

        Assert.Equal(4.5, SettingsLoader.Load(ConfigSource.FromFile(file)).SpeedLimit);
    }

    [Fact]
    public void A_set_takes_a_Windows_path_as_it_stands() =>
        Assert.Equal(
            @"C:\routes\new left.txt",
            SettingsLoader.Load(@"tiller.route.left-boundary=C:\routes\new left.txt").Route.LeftBoundary
        );

    [Theory]
    [InlineData(
        "tiller {\n  road {\n    lefft = 3\n  }\n}",
        "line 3: tiller.road.lefft is not a key. Did you mean tiller.road.left?"
    )]
    [InlineData(
        "\ntiller.planner = lattice",
        "line 2: tiller.planner is not a key. Did you mean tiller.planning.planner?"
    )]
    [InlineData("speed-limit = 3", "line 1: speed-limit is not a key")]
    [InlineData("# speed-limit = 1\ntiller.speed-limit = fast", "line 2: tiller.speed-limit is \"fast\", not a number")]
    [InlineData("tiller.speed-limit = -1", "is -1, outside 0.1 to 100")]
    [InlineData("tiller.speed-limit = NaN", "not a number")]
    [InlineData("tiller.speed-limit = 4,5", "line 1: write decimals with a point")]
    [InlineData("tiller.speed-limit 4", "line 1: expected key = value")]
    [InlineData("tiller.speed-limit =\ntiller.road.left = 3", "line 1: expected key = value")]
    [InlineData("tiller {\n  speed-limit = 4\n", "line 1: this { is never closed")]
    [InlineData("tiller.road.left = 3\n}\ntiller.speed-limit = 4", "line 2: this } closes nothing")]
    [InlineData("tiller.vehicle = “erp42”", "line 1: a quotation mark is curly")]
    [InlineData("tiller.erp42 { model = racing, full-brake = 200 }", "at most 100 on the ERP42 Racing")]
    [InlineData("tiller.vehicle = erp24", "Did you mean erp42?")]
    [InlineData("tiller.road = 3", "tiller.road is a group of keys")]
    [InlineData("tiller.vehicles.kart.wheelbase = 1", "tiller.vehicles.kart lacks the key front-overhang")]
    [InlineData("tiller.map.epsg = 4326", "tiller.map.epsg is not supported")]
    [InlineData("tiller.format = 2", "tiller.format is 2")]
    [InlineData("include \"car.conf\"", "include itself")]
    public void A_slip_is_named_with_its_file_and_line(string text, string expected)
    {
        var file = folder.Write("car.conf", text);

        var error = Assert.Throws<BadInputException>(() => SettingsLoader.Load(ConfigSource.FromFile(file)));

        Assert.StartsWith(file, error.Message);
        Assert.Contains(expected, error.Message);
    }
}
