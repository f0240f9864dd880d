using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Planning;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Runtime;

/// <summary>
/// Code is compiled when it first runs, which takes longer than any stage's deadline. So before a drive in real time,
/// the stack first runs in lock-step on made-up sensor data.
/// </summary>
internal static class WarmUp
{
    /// <summary>One second: with a Velodyne, enough for the tracker to give the pedestrian a velocity.</summary>
    private const int Ticks = 50;

    /// <summary>By then the first planner has run.</summary>
    private const int FirstSwapTick = 15;

    /// <summary>One planning cycle for each planner.</summary>
    private const int TicksPerSwap = 5;

    /// <param name="setup">Chooses the code that will run.</param>
    /// <returns>The last messages, for warming up whatever else will handle such.</returns>
    public static async Task<TopicMonitor> Run(StackSetup setup)
    {
        var scene = new WarmUpScene(setup.Vehicle.Lidar);
        var settings = setup.Settings with { Planning = setup.Settings.Planning with { Planner = null } };
        var clock = new SteppedClock();
        await using var stack = new DrivingStack(
            new(settings, setup.Vehicle, WarmUpScene.Course, WarmUpScene.Frame) { Table = setup.Table },
            clock
        );

        // Any built-in planner may be swapped in at speed, so each has its turn.
        var planners = new Queue<string>(PlannerCatalogue.BuiltIn);
        for (var tick = 0; tick < Ticks; tick++)
        {
            clock.Now = tick * Tick.Period;
            if (tick >= FirstSwapTick && tick % TicksPerSwap == 0 && planners.TryDequeue(out var planner))
            {
                stack.Execute(new(OperatorCommandKind.Swap, planner));
            }

            foreach (var input in scene.InputsAt(tick))
            {
                await stack.Settle(input);
            }

            stack.Command();
            stack.Status();
        }

        return stack.Monitor;
    }
}
