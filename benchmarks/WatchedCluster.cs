using System.Collections.Concurrent;
using System.Text.Json;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Telemetry;

namespace Tiller.Benchmarks;

/// <summary>
/// Four real processes that drive round a circle at a steady speed, so that any braking or jerk is a fault's. This
/// process is the gateway and the world, and notes what the vehicle gets.
/// </summary>
internal sealed class WatchedCluster : IAsyncDisposable
{
    /// <summary>In m/s.</summary>
    public const double Speed = 8;

    private const int Nodes = 4;

    /// <summary>In metres. Wide enough for that speed.</summary>
    private const double Radius = 70;

    /// <summary>In seconds. The speed controller has settled this long after the car has reached its speed.</summary>
    private const double Settling = 5;

    private readonly CancellationTokenSource end = new();
    private readonly TaskCompletionSource<StackView> view = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Task<DriveSummary> drive;

    private WatchedCluster()
    {
        var settings = SettingsLoader.Load();
        var telemetry = new TelemetryTap();
        telemetry.Published += Note;
        drive = new SimulatedDrive(ScenarioSource.Parse(Circle(), "the circle", settings), settings, seed: 1)
        {
            Telemetry = telemetry,
            Serve = (_, stack) =>
            {
                view.SetResult(stack);
                return Task.FromResult<IAsyncDisposable?>(null);
            },
        }.InRealTime(cluster: true, end.Token);
    }

    /// <summary>In seconds, on the clock of all the times here.</summary>
    public static double Now => MonotonicClock.SinceBoot.Now;

    public ConcurrentQueue<(double Time, Command Command)> Commands { get; } = [];

    /// <summary>The capture time of each scan whose plan was used.</summary>
    public ConcurrentQueue<double> PlannedScans { get; } = [];

    public ConcurrentQueue<DriveEvent> Failovers { get; } = [];

    /// <summary>Returns when the car is at its speed.</summary>
    public static async Task<WatchedCluster> UnderWay()
    {
        var cluster = new WatchedCluster();
        await cluster.Until(status => status.Speed > 0.95 * Speed);
        await Task.Delay(TimeSpan.FromSeconds(Settling));
        cluster.Commands.Clear();
        cluster.Failovers.Clear();
        return cluster;
    }

    public static bool AllWork(StackStatus status) =>
        status.Nodes.Count(node => node is { Up: true, Working: true }) == Nodes;

    public async Task<StackStatus> Until(Func<StackStatus, bool> holds)
    {
        await Task.WhenAny(view.Task, drive);
        for (; !drive.IsCompleted; await Task.Delay(20))
        {
            var status = (await view.Task).Status();
            if (holds(status))
            {
                return status;
            }
        }

        throw new InvalidOperationException($"The drive ended before the benchmark did: {(await drive).Reason}");
    }

    /// <summary>The greatest change from one command to the next, between two times.</summary>
    /// <param name="part">Selects the steering angle, or a pedal.</param>
    public double GreatestStep(Func<Command, double> part, double from, double to)
    {
        var values = Commands
            .Where(given => given.Time >= from && given.Time <= to)
            .Select(given => part(given.Command))
            .ToList();
        return values.Zip(values.Skip(1), (before, after) => Math.Abs(after - before)).DefaultIfEmpty().Max();
    }

    public async ValueTask DisposeAsync()
    {
        await end.CancelAsync();
        await drive;
        end.Dispose();
    }

    /// <summary>Parked cars stand outside the road, so that perception and planning have work.</summary>
    private static string Circle()
    {
        const int Corners = 180;
        const int ParkedCars = 12;
        const double ParkedAt = Radius + 4.5;
        double[] At(double radius, double angle) => [radius * Math.Sin(angle), Radius - radius * Math.Cos(angle)];
        var points = Enumerable.Range(0, Corners).Select(i => At(Radius, Math.Tau * i / Corners));
        var obstacles = Enumerable
            .Range(0, ParkedCars)
            .Select(i => Math.Tau * (i + 0.5) / ParkedCars)
            .Select(angle => new
            {
                shape = "box",
                x = At(ParkedAt, angle)[0],
                y = At(ParkedAt, angle)[1],
                yaw = angle,
                length = 4.5,
                width = 1.8,
                height = 1.5,
            });
        var route = new
        {
            left = 2,
            right = 2,
            laps = 100,
            points,
        };
        return JsonSerializer.Serialize(
            new
            {
                vehicle = "ioniq5",
                speedLimit = Speed,
                timeLimit = 7200,
                route,
                obstacles,
            }
        );
    }

    private void Note(double time, object message)
    {
        switch (message)
        {
            case Command command:
                Commands.Enqueue((time, command));
                break;
            case DebugSnapshot { Plan: { } plan }:
                PlannedScans.Enqueue(plan.CaptureTime);
                break;
            case DriveEvent { Kind: "failover" } failover:
                Failovers.Enqueue(failover);
                break;
        }
    }
}
