using System.Reflection;
using System.Text.Json;
using Tiller.Core.Text;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Scenarios;

/// <summary>Reads the keys of docs/conditions.md.</summary>
internal static class ConditionsReader
{
    private const long MaxBytes = 1 << 20;

    /// <summary>In seconds. The stack stops for a sensor that is later, so more would show nothing new.</summary>
    private const double MaxLate = 2;

    /// <summary>Each key in camel case, and with underscores as Python scripts write it.</summary>
    private static readonly string[] Keys =
    [
        .. typeof(Conditions)
            .GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .SelectMany(property => Spellings(property.Name))
            .Distinct(),
    ];

    /// <summary>A file that holds only conditions.</summary>
    public static Conditions ReadFile(string path) => Read(JsonField.Parse(TextFile.Read(path, MaxBytes), path));

    public static Conditions Read(JsonField field)
    {
        field.WithKeys(Keys);
        double? Number(string name, double least, double most) => Find(field, name)?.Number(least, most);
        bool Flag(string name) => Find(field, name)?.Flag() ?? false;
        return new()
        {
            Hills = Number(nameof(Conditions.Hills), -0.2, 0.2) ?? 0,
            HillLength = Number(nameof(Conditions.HillLength), 20, 10_000),
            Camber = Number(nameof(Conditions.Camber), 0, 0.1) ?? 0,
            Humps = Number(nameof(Conditions.Humps), 0, 0.3) ?? 0,
            Kerbs = Number(nameof(Conditions.Kerbs), 0, 0.5) ?? 0,
            Verge = Flag(nameof(Conditions.Verge)),
            Crown = Number(nameof(Conditions.Crown), 2, 10),
            Grip = Number(nameof(Conditions.Grip), 0.1, 2),
            Sway = Flag(nameof(Conditions.Sway)),
            SteerDelay = Number(nameof(Conditions.SteerDelay), 0, 1),
            SteerLag = Number(nameof(Conditions.SteerLag), 0, 2),
            SteerOffset = Number(nameof(Conditions.SteerOffset), -0.2, 0.2) ?? 0,
            SteerScale = Number(nameof(Conditions.SteerScale), 0.1, 3),
            SteerDeadZone = Number(nameof(Conditions.SteerDeadZone), 0, 0.2) ?? 0,
            PedalDelay = Number(nameof(Conditions.PedalDelay), 0, 1),
            PedalLag = Number(nameof(Conditions.PedalLag), 0, 2),
            DeadZone = Number(nameof(Conditions.DeadZone), 0, 0.5) ?? 0,
            Brakes = Number(nameof(Conditions.Brakes), 0.1, 3),
            Throttle = Number(nameof(Conditions.Throttle), 0.1, 3),
            Mount = Find(field, nameof(Conditions.Mount))?.Items(3, 3).Select(angle => angle.Number(-20, 20)).ToArray(),
            Roof = Flag(nameof(Conditions.Roof)),
            Dropout = Number(nameof(Conditions.Dropout), 0, 1) ?? 0,
            Rain = Number(nameof(Conditions.Rain), 0, 0.2) ?? 0,
            Snow = Number(nameof(Conditions.Snow), 0, 0.2) ?? 0,
            Dust = Number(nameof(Conditions.Dust), 0.1, 10_000),
            Dark = Flag(nameof(Conditions.Dark)),
            FirstAzimuth = Number(nameof(Conditions.FirstAzimuth), 0, 360) ?? 0,
            LidarLate = Number(nameof(Conditions.LidarLate), 0, MaxLate) ?? 0,
            GpsLate = Number(nameof(Conditions.GpsLate), 0, MaxLate) ?? 0,
            ImuLate = Number(nameof(Conditions.ImuLate), 0, MaxLate) ?? 0,
            WheelsLate = Number(nameof(Conditions.WheelsLate), 0, MaxLate) ?? 0,
            GpsNoise = Number(nameof(Conditions.GpsNoise), 0, 100) ?? 0,
            GpsDrift = Number(nameof(Conditions.GpsDrift), 0, 100) ?? 0,
            GpsJumps = Number(nameof(Conditions.GpsJumps), 0, 60) ?? 0,
            GpsUntil = Number(nameof(Conditions.GpsUntil), 0, Quantities.MaxSeconds),
            GyroBias = Number(nameof(Conditions.GyroBias), -0.1, 0.1) ?? 0,
            WheelScale = Number(nameof(Conditions.WheelScale), 0.5, 2),
            WheelFaults = Number(nameof(Conditions.WheelFaults), 0, 60) ?? 0,
        };
    }

    private static string[] Spellings(string name) =>
        [JsonNamingPolicy.CamelCase.ConvertName(name), JsonNamingPolicy.SnakeCaseLower.ConvertName(name)];

    private static JsonField? Find(JsonField conditions, string name)
    {
        JsonField[] given = [.. Spellings(name).Distinct().Select(key => conditions[key]).OfType<JsonField>()];
        if (given.Length > 1)
        {
            throw given[1].Error("given twice, in two spellings");
        }

        return given.FirstOrDefault();
    }
}
