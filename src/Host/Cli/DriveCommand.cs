using System.CommandLine;
using Tiller.Dashboard;
using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;
using Tiller.Recording.Drives;
using Tiller.Runtime.Telemetry;

namespace Tiller.Host.Cli;

internal static class DriveCommand
{
    public static Command Create()
    {
        var file = new Argument<string?>("scenario")
        {
            Description = "A scenario file. Without one, and without --route, the demonstration.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var route = CommonOptions.Route;
        var (seed, folder) = (CommonOptions.Seed, CommonOptions.Out);
        var realTime = new Option<bool>("--realtime") { Description = "Keep to the wall clock, and measure latency." };
        var cluster = new Option<bool>("--cluster")
        {
            Description = "In real time, with the stages in four processes as on four PCs.",
        };
        var command = new Command("drive", "Drive in the built-in simulator.")
        {
            file,
            route,
            CommonOptions.Planner,
            CommonOptions.Tracker,
            seed,
            CommonOptions.Faults,
            folder,
            realTime,
            cluster,
            CommonOptions.View,
            CommonOptions.Record,
        };
        CommonOptions.AddTo(command);
        command.SetAction(
            async (parsed, interrupt) =>
            {
                var settings = CommonOptions.Settings(parsed);
                var scenario = ScenarioSource.Load(
                    parsed.GetValue(file),
                    parsed.GetValue(route),
                    settings,
                    CommonOptions.Warn(parsed)
                );
                scenario = CommonOptions.WithFaults(parsed, scenario, parsed.GetValue(seed));
                var header = new DriveHeader(scenario.Name, scenario.Course, scenario.Vehicle, scenario.Origin);
                using var output = DriveOutput.Create(parsed.GetRequiredValue(folder), header);
                var dashboard = CommonOptions.Dashboard(parsed, header);
                var lockStep = !parsed.GetValue(realTime) && !parsed.GetValue(cluster) && dashboard is null;
                var warn = CommonOptions.Warn(parsed);
                var summary = await DriveDisplay.WithProgress(
                    parsed.InvocationConfiguration.Error,
                    scenario.Name,
                    async onTick =>
                    {
                        using var logs = CommandLog.Open(settings, parsed.InvocationConfiguration.Error);
                        var drive = new SimulatedDrive(scenario, settings, parsed.GetValue(seed), output)
                        {
                            OnTick = onTick,
                            Logs = logs,
                            Telemetry = CommonOptions.Telemetry(parsed),
                            Serve = async (setup, stack) =>
                                await OperatorServer.StartIfPortIsFree(setup, stack, dashboard, warn),
                        };
                        using var recorder = parsed.GetValue(CommonOptions.Record)
                            ? Recorder.Into(parsed.GetRequiredValue(folder), drive.Setup, lockStep, warn)
                            : null;
                        return await (
                            lockStep
                                ? drive.InLockStep(interrupt)
                                : drive.InRealTime(parsed.GetValue(cluster), interrupt)
                        );
                    }
                );
                return await DriveDisplay.Conclude(parsed, output, summary);
            }
        );
        return command;
    }
}
