using System.CommandLine;
using Tiller.Configuration;
using Tiller.Dashboard;
using Tiller.Evaluation.Campaigns;
using Tiller.Host.Settings;
using Tiller.Runtime.Telemetry;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Cli;

/// <summary>The options that several commands share, and the settings that they add up to.</summary>
internal static class CommonOptions
{
    public static Option<bool> Json { get; } =
        new("--json") { Description = "Print one JSON value; progress and warnings go to standard error." };

    public static Option<string> Planner { get; } =
        new("--planner") { Description = "The planner, in place of tiller.planning.planner.", HelpName = "NAME" };

    public static Option<string> Tracker { get; } =
        new("--tracker") { Description = "The tracker, in place of tiller.control.tracker.", HelpName = "NAME" };

    public static Option<string> Faults { get; } =
        new Option<string>("--faults") { Description = "Add faults drawn from the seed." }.AcceptOnlyFromAmong(
            "random"
        );

    public static Option<string> Conditions { get; } =
        new("--conditions")
        {
            Description = "Ground, weather and flaws of the car: drawn from the seed, or from a JSON file.",
            HelpName = "random|FILE",
        };

    public static Option<string> Link { get; } =
        new("--link") { Description = "What to talk to, in place of tiller.link.", HelpName = "morai|erp42" };

    public static Option<string> Route { get; } =
        new("--route") { Description = "A route file to drive.", HelpName = "FILE" };

    public static Option<int> Seed { get; } =
        new("--seed")
        {
            Description = "Seeds the sensors' noise and any random conditions and faults.",
            DefaultValueFactory = _ => 1,
            HelpName = "N",
        };

    public static Option<string> Out { get; } =
        new("--out")
        {
            Description = "Where the trace, the summary and the report go.",
            DefaultValueFactory = _ => "out",
            HelpName = "DIR",
        };

    public static Option<bool> Record { get; } =
        new("--record")
        {
            Description = "Write every input and decision to drive.mcap, for tiller replay and Foxglove.",
        };

    public static Option<bool> View { get; } =
        new("--view") { Description = "Serve the live dashboard, and keep to the wall clock." };

    private static Option<string> Vehicle { get; } =
        new("--vehicle")
        {
            Description = "ioniq5, erp42, erp42-racing, automata, tpcap, or one of your own.",
            HelpName = "NAME",
        };

    private static Option<string[]> Config { get; } =
        new("--config") { Description = "A HOCON file to lay over the defaults. Repeatable.", HelpName = "FILE" };

    private static Option<string[]> Set { get; } =
        new("--set") { Description = "One key over the files, as key=value. Repeatable.", HelpName = "KEY=VALUE" };

    public static void AddTo(Command command)
    {
        foreach (var option in (Option[])[Vehicle, Config, Set, Json])
        {
            command.Options.Add(option);
        }
    }

    /// <param name="planner">For a command that has a --planner of its own.</param>
    public static TillerSettings Settings(ParseResult parsed, string? planner = null) =>
        SettingsLoader.Load(Layers(parsed, planner));

    /// <summary>What the command line says, weakest first.</summary>
    public static List<ConfigSource> Layers(ParseResult parsed, string? planner = null)
    {
        var layers = (parsed.GetValue(Config) ?? []).SelectMany(path => ConfigSource.FromFile(path)).ToList();
        layers.AddRange((parsed.GetValue(Set) ?? []).Select(assignment => ConfigSource.FromAssignment(assignment)));
        void AddShorthand(Option<string> option, string key, string? fallback = null)
        {
            if ((parsed.GetValue(option) ?? fallback) is { } name)
            {
                layers.Add(ConfigSource.FromAssignment($"{key}={name}", $"{option.Name} {name}"));
            }
        }

        AddShorthand(Vehicle, "tiller.vehicle");
        AddShorthand(Planner, "tiller.planning.planner", planner);
        AddShorthand(Tracker, "tiller.control.tracker");
        AddShorthand(Link, "tiller.link");
        return layers;
    }

    public static DashboardRequest? Dashboard(ParseResult parsed, DriveHeader header) =>
        parsed.GetValue(View) ? new(header, parsed.InvocationConfiguration.Error.WriteLine) : null;

    /// <summary>Null unless the drive is recorded or shown.</summary>
    public static TelemetryTap? Telemetry(ParseResult parsed) =>
        parsed.GetValue(Record) || parsed.GetValue(View) ? new() : null;

    /// <summary>The scenario with the conditions and the faults that the command line asks for.</summary>
    public static Scenario Varied(ParseResult parsed, Scenario scenario, int seed, bool inLockStepCluster = false)
    {
        var conditioned = parsed.GetValue(Conditions) switch
        {
            null => scenario,
            "random" => RandomConditions.AddTo(scenario, seed),
            var file => scenario with { Conditions = ConditionsReader.ReadFile(file) },
        };
        if (parsed.GetValue(Faults) is null)
        {
            return conditioned;
        }

        return inLockStepCluster ? RandomNodeFaults.AddTo(conditioned, seed) : RandomFaults.AddTo(conditioned, seed);
    }

    /// <summary>The words that give another command the same faults and settings, apart from the planner.</summary>
    public static IEnumerable<string> AsGiven(ParseResult parsed)
    {
        Option[] options = [Conditions, Faults, Vehicle, Tracker, Config, Set];
        foreach (var option in options)
        {
            foreach (var token in parsed.GetResult(option)?.Tokens ?? [])
            {
                yield return option.Name;
                yield return token.Value;
            }
        }
    }

    /// <summary>Writes a warning to the command's standard error.</summary>
    public static Action<string> Warn(ParseResult parsed) =>
        text => parsed.InvocationConfiguration.Error.WriteLine($"warning: {text}");
}
