using System.CommandLine;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Timing;
using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;
using Tiller.Host.Linking;
using Tiller.Host.Settings;
using Tiller.Runtime;
using Tiller.Simulation;
using Tiller.Simulation.Emulators;
using Tiller.Simulation.Scenarios;
using Tiller.Vehicles.Links;

namespace Tiller.Host.Cli;

/// <summary><c>tiller sim</c>: serves the built-in simulator over MORAI's or the ERP42's protocol.</summary>
internal static class SimCommand
{
    private static readonly Argument<string?> ScenarioFile = new("SCENARIO")
    {
        Description = "A scenario file. Without one, and without --route, the demonstration.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private static readonly Option<string> Route = new("--route")
    {
        Description = "A route file to stand the car on.",
        HelpName = "FILE",
    };
    private static readonly Option<string> Serial = new("--serial")
    {
        Description = "For erp42: this end of a null-modem cable, real or virtual.",
        HelpName = "PORT",
    };

    public static Command Create()
    {
        var command = new Command(
            "sim",
            "Serve the built-in simulator as MORAI or as an ERP42, to rehearse tiller run."
        )
        {
            ScenarioFile,
            Route,
            CommonOptions.Link,
            Serial,
            CommonOptions.Seed,
            CommonOptions.Conditions,
            CommonOptions.Out,
        };
        CommonOptions.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private static async Task<int> Run(ParseResult parsed, CancellationToken interrupt)
    {
        var settings = LinkSession.WithLinkDefaults(CommonOptions.Settings(parsed));
        var terminal = parsed.InvocationConfiguration.Error;
        var loaded = ScenarioSource.Load(
            parsed.GetValue(ScenarioFile),
            parsed.GetValue(Route),
            settings,
            CommonOptions.Warn(parsed)
        );

        // The stack runs in another process, so only the sensors' faults can be applied here.
        var seed = parsed.GetValue(CommonOptions.Seed);
        var scenario = CommonOptions.Varied(parsed, loaded, seed) with
        {
            Events = [.. loaded.Events.Where(scripted => scripted.IsSensorFault)],
        };
        var sensors = new SensorSetup(CourseSource.FrameOf(scenario, settings), settings.Lidar.InstantTurns);
        using var link = OpenEmulator(settings, scenario, parsed.GetValue(Serial));
        using var logs = CommandLog.Open(settings with { LogFile = null }, terminal);
        using var readers = new PortReaders(settings.Config, logs);
        readers.Read(link.CommandPort);
        using var output = DriveOutput.Create(
            parsed.GetRequiredValue(CommonOptions.Out),
            new(scenario.Name, scenario.Course, scenario.Vehicle, scenario.Origin)
        );
        await terminal.WriteLineAsync(
            $"Waiting for {link.Listening}. The scenario's clock starts with the first throttle."
        );
        var world = new SimulatedWorld(scenario, settings.Simulator, seed, output, sensors);
        var waiting = new Simulator(WithoutMotion(scenario), settings.Simulator, seed, sensors);
        var summary = await EmulatedDrive.Run(world, waiting, link, interrupt);
        return await DriveDisplay.Conclude(parsed, output, summary);
    }

    private static LinkEmulator OpenEmulator(TillerSettings settings, Scenario scenario, string? serialPort)
    {
        var journal = new EventJournal(MonotonicClock.SinceBoot);
        if (settings.Link == LinkKind.Morai)
        {
            return new MoraiEmulator(settings.Morai, scenario, journal);
        }

        if (serialPort is null)
        {
            throw new BadInputException("An ERP42 needs --serial PORT.");
        }

        return new Erp42Emulator(settings.Erp42, serialPort, scenario.Vehicle, journal);
    }

    private static Scenario WithoutMotion(Scenario scenario) =>
        scenario with
        {
            Events = [],
            Start = scenario.Start with { Speed = 0 },
            Obstacles = [.. scenario.Obstacles.Where(obstacle => obstacle.IsPermanent)],
        };
}
