using System.Security.Cryptography;
using System.Text;
using Tiller.Core;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Runtime;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Recording.Drives;

/// <param name="Time">Seconds from the recording's start.</param>
internal sealed record Difference(double Time, Command Expected, Command Replayed);

/// <param name="Mode">How the drive was recorded.</param>
/// <param name="Digest">Of every replayed command: equal on two replays that agree.</param>
internal sealed record ReplayResult(
    bool Identical,
    string Mode,
    double Duration,
    long Commands,
    long Differing,
    string Digest,
    Difference? FirstDifference
);

/// <summary>
/// Feeds a recording's inputs to a stack in lock-step. A lock-step recording's own commands are what is expected.
/// Those of a real-time one depended on how threads happened to run, so there a second stack, set up as the drive was,
/// stands in for them.
/// </summary>
internal sealed class Replay(DriveRecording recording, StackSetup recorded, StackSetup wanted)
{
    /// <summary>
    /// No drive pauses for longer, in seconds; a damaged time would otherwise be ticked through for ever.
    /// </summary>
    private const double MaxGap = 3600;

    private long commands,
        differing;
    private double origin = double.NaN;
    private Difference? first;

    /// <summary>Awaited before each tick with the time since the start, to slow the replay down for a viewer.</summary>
    public Func<DrivingStack, double, Task>? BeforeTick { get; init; }

    public async Task<ReplayResult> Run(CancellationToken interrupt)
    {
        var clock = new SteppedClock();
        using var digest = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        await using var stack = new DrivingStack(wanted, clock);
        await using var baseline = recording.IsLockStep ? null : new DrivingStack(recorded, clock);
        async Task Feed(IInput input)
        {
            await (
                input is Tick && BeforeTick is not null ? BeforeTick(stack, clock.Now - origin) : Task.CompletedTask
            );
            await Task.WhenAll(stack.Settle(input), baseline?.Settle(input) ?? Task.CompletedTask);
        }

        foreach (var (_, time, body) in recording.Messages().TakeWhile(_ => !interrupt.IsCancellationRequested))
        {
            (origin, clock.Now) = double.IsNaN(origin) ? (time, time) : (origin, clock.Now);
            _ =
                time - clock.Now < MaxGap
                    ? time
                    : throw new BadInputException($"The recording's time jumps from {clock.Now} to {time} s.");
            while (baseline is not null && origin + commands * Tick.Period < time)
            {
                await Feed(new Tick(clock.Now = origin + commands * Tick.Period));
                Compare(baseline.Decide(), stack, digest);
            }

            clock.Now = Math.Max(clock.Now, time);
            switch (body)
            {
                case IInput input:
                    await Feed(input);
                    break;
                case OperatorCommand order:
                    baseline?.Execute(order);
                    stack.Execute(order);
                    break;
                case Command expected when baseline is null:
                    Compare(expected, stack, digest);
                    break;
            }
        }

        var duration = double.IsNaN(origin) ? 0 : clock.Now - origin;
        return new(
            first is null,
            recording.IsLockStep ? "lock-step" : "real-time",
            duration,
            commands,
            differing,
            Convert.ToHexStringLower(digest.GetHashAndReset())[..16],
            first
        );
    }

    private void Compare(Command expected, DrivingStack stack, IncrementalHash digest)
    {
        var replayed = stack.Decide();
        digest.AppendData(Encoding.UTF8.GetBytes(replayed.ToString()));
        (commands, differing) = (commands + 1, differing + (replayed == expected ? 0 : 1));
        first ??= replayed == expected ? null : new(stack.Clock.Now - origin, expected, replayed);
    }
}
