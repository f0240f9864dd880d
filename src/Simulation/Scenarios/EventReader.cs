namespace Tiller.Simulation.Scenarios;

internal static class EventReader
{
    private static readonly string[] Sensors = ["lidar", "gps", "imu"];

    // Only the stack knows its stages, roles and planners, so the host checks those.
    private static readonly Dictionary<string, (EventKind Kind, string[] Arguments, string[]? Targets)> Forms = new()
    {
        ["swap"] = (EventKind.Swap, ["planner"], null),
        ["crash"] = (EventKind.Crash, ["target"], null),
        ["hang"] = (EventKind.Hang, ["target", "for"], null),
        ["slow"] = (EventKind.Slow, ["target", "for", "by"], null),
        ["silence"] = (EventKind.Silence, ["target", "for"], Sensors),
        ["corrupt"] = (EventKind.Corrupt, ["target", "for"], Sensors),
        ["gps-jump"] = (EventKind.GpsJump, ["by", "for"], null),
        ["gps-zero"] = (EventKind.GpsZero, ["for"], null),
        ["wheels-zero"] = (EventKind.WheelsZero, ["for"], null),
        ["kill"] = (EventKind.Kill, ["target"], null),
        ["freeze"] = (EventKind.Freeze, ["target", "for"], null),
        ["partition"] = (EventKind.Partition, ["target", "for", "from"], null),
        ["reboot"] = (EventKind.Reboot, ["target", "for"], null),
        ["resume"] = (EventKind.Resume, [], null),
    };

    public static ScenarioEvent Read(JsonField field)
    {
        var (kind, arguments, targets) = Forms[field.Required("do").OneOf(Forms.Keys)];
        field.WithKeys(["at", "do", .. arguments]);
        JsonField? Argument(string name) => arguments.Contains(name) ? field.Required(name) : null;

        return new(
            field.Required("at").Seconds(),
            kind,
            targets is null ? Argument("target")?.Text() : Argument("target")?.OneOf(targets),
            Argument("planner")?.Text(),
            Argument("for")?.Seconds() ?? 0,
            Argument("by")?.Number(0, 1e6) ?? 0
        )
        {
            From = field["from"]?.Text(),
        };
    }
}
