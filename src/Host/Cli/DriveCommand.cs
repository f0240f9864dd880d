using System.CommandLine;
using Tiller.Core;
using Tiller.Dashboard;
using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;
using Tiller.Host.Settings;
using Tiller.Recording.Drives;
using Tiller.Runtime.Telemetry;
using Tiller.Simulation.Scenarios;

namespace Tiller.Host.Cli;

/// <summary><c>tiller drive</c>: one drive in the built-in simulator.</summary>
internal static class DriveCommand
{
    private static readonly Argument<string?> ScenarioFile = new("scenario")
    {
        Description = "A scenario file. Without one, and without --route, the demonstration.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private static readonly Option<bool> RealTime = new("--realtime")
    {
        Description = "Keep to the wall clock, and measure latency.",
    };
    private static readonly Option<bool> InCluster = new("--cluster")
    {
        Description = "In real time, with the stages in four processes as on four PCs.",
    };
    private static readonly Option<bool> LockStep = new("--lock-step")
    {
        Description = "With --cluster: simulated PCs and network, repeatable to the byte.",
    };

    public static Command Create()
    {
        var command = new Command("drive", "Drive in the built-in simulator.")
        {
            ScenarioFile,
            CommonOptions.Route,
            CommonOptions.Planner,
            CommonOptions.Tracker,
            CommonOptions.Seed,
            CommonOptions.Conditions,
            CommonOptions.Faults,
            CommonOptions.Out,
            RealTime,
            InCluster,
            LockStep,
            CommonOptions.View,
            CommonOptions.Record,
        };
        CommonOptions.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private static async Task<int> Run(ParseResult parsed, CancellationToken interrupt)
    {
        if (parsed.GetValue(LockStep) && (parsed.GetValue(RealTime) || parsed.GetValue(CommonOptions.View)))
        {
            throw new BadInputException(
                "--lock-step does not go with --realtime or --view, which keep to the wall clock."
            );
        }

        var settings = CommonOptions.Settings(parsed);
        var scenario = LoadScenario(parsed, settings);
        var header = new DriveHeader(scenario.Name, scenario.Course, scenario.Vehicle, scenario.Origin);
        var folder = parsed.GetRequiredValue(CommonOptions.Out);
        using var output = DriveOutput.Create(folder, header);
        var dashboard = CommonOptions.Dashboard(parsed, header);
        var inCluster = parsed.GetValue(InCluster);
        var lockStep = !parsed.GetValue(RealTime) && !inCluster && dashboard is null;
        var terminal = parsed.InvocationConfiguration.Error;
        var warn = CommonOptions.Warn(parsed);

        async Task<DriveSummary> Drive(Action<SimulatedWorld, StackNote>? onTick)
        {
            using var logs = CommandLog.Open(settings, terminal);
            var drive = new SimulatedDrive(scenario, settings, parsed.GetValue(CommonOptions.Seed), output)
            {
                OnTick = onTick,
                Logs = logs,
                Telemetry = CommonOptions.Telemetry(parsed),
                Serve = async (setup, stack) => await OperatorServer.StartIfPortIsFree(setup, stack, dashboard, warn),
            };
            using var recorder = parsed.GetValue(CommonOptions.Record)
                ? Recorder.Into(folder, drive.Setup with { IsLockStep = IsLockStepCluster(parsed) }, lockStep, warn)
                : null;
            if (IsLockStepCluster(parsed))
            {
                return await drive.InLockStepCluster(interrupt);
            }

            return lockStep ? await drive.InLockStep(interrupt) : await drive.InRealTime(inCluster, interrupt);
        }

        var summary = await DriveDisplay.WithProgress(terminal, scenario.Name, Drive);
        return await DriveDisplay.Conclude(parsed, output, summary);
    }

    private static Scenario LoadScenario(ParseResult parsed, TillerSettings settings)
    {
        var route = parsed.GetValue(CommonOptions.Route);
        var scenario = ScenarioSource.Load(parsed.GetValue(ScenarioFile), route, settings, CommonOptions.Warn(parsed));
        return CommonOptions.Varied(parsed, scenario, parsed.GetValue(CommonOptions.Seed), IsLockStepCluster(parsed));
    }

    private static bool IsLockStepCluster(ParseResult parsed) =>
        parsed.GetValue(InCluster) && parsed.GetValue(LockStep);
}
