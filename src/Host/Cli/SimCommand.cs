using System.CommandLine;
using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Timing;
using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;
using Tiller.Host.Linking;
using Tiller.Runtime;
using Tiller.Simulation;
using Tiller.Simulation.Emulators;
using Tiller.Vehicles.Links;

namespace Tiller.Host.Cli;

internal static class SimCommand
{
    public static Command Create()
    {
        var file = new Argument<string?>("SCENARIO")
        {
            Description = "A scenario file. Without one, and without --route, the demonstration.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var route = new Option<string>("--route")
        {
            Description = "A route file to stand the car on.",
            HelpName = "FILE",
        };
        var serial = new Option<string>("--serial")
        {
            Description = "For erp42: this end of a null-modem cable, real or virtual.",
            HelpName = "PORT",
        };
        var command = new Command(
            "sim",
            "Serve the built-in simulator as MORAI or as an ERP42, to rehearse tiller run."
        )
        {
            file,
            route,
            CommonOptions.Link,
            serial,
            CommonOptions.Seed,
            CommonOptions.Out,
        };
        CommonOptions.AddTo(command);
        command.SetAction(
            async (parsed, interrupt) =>
            {
                var (settings, log) = (
                    LinkSession.WithLinkDefaults(CommonOptions.Settings(parsed)),
                    parsed.InvocationConfiguration.Error
                );
                var loaded = ScenarioSource.Load(
                    parsed.GetValue(file),
                    parsed.GetValue(route),
                    settings,
                    CommonOptions.Warn(parsed)
                );

                // What happens to the stack is beyond a simulator's reach.
                var scenario = loaded with { Events = [.. loaded.Events.Where(scripted => scripted.IsSensorFault)] };
                var (seed, journal) = (parsed.GetValue(CommonOptions.Seed), new EventJournal(MonotonicClock.SinceBoot));
                var sensing = new SensorSetup(CourseSource.FrameOf(scenario, settings), settings.Lidar.InstantTurns);
                using LinkEmulator link =
                    settings.Link == LinkKind.Morai
                        ? new MoraiEmulator(settings.Morai, scenario, journal)
                        : new Erp42Emulator(
                            settings.Erp42,
                            parsed.GetValue(serial) ?? throw new BadInputException("An ERP42 needs --serial PORT."),
                            scenario.Vehicle,
                            journal
                        );
                using var logs = CommandLog.Open(settings with { LogFile = null }, log);
                using var readers = new PortReaders([link.CommandPort], settings.Config, logs);
                using var output = DriveOutput.Create(
                    parsed.GetRequiredValue(CommonOptions.Out),
                    new(scenario.Name, scenario.Course, scenario.Vehicle, scenario.Origin)
                );
                var still = scenario with
                {
                    Events = [],
                    Start = scenario.Start with { Speed = 0 },
                    Obstacles = [.. scenario.Obstacles.Where(obstacle => obstacle.IsPermanent)],
                };
                await log.WriteLineAsync(
                    $"Waiting for {link.Listening}. The scenario's clock starts with the first throttle."
                );
                var summary = await EmulatedDrive.Run(
                    new(scenario, settings.Simulator, seed, output, sensing),
                    new(still, settings.Simulator, seed, sensing),
                    link,
                    interrupt
                );
                return await DriveDisplay.Conclude(parsed, output, summary);
            }
        );
        return command;
    }
}
