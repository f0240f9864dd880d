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
)
{
    /// <summary>Null for a drive in lock-step, whose own commands are the expected ones.</summary>
    public GivenDifference? Given { get; init; }
}

/// <summary>
/// Feeds a recording's inputs to a stack in lock-step. A lock-step recording's own commands are what is expected.
/// Those of a real-time one depended on how threads happened to run, so the size of the difference is reported, and a
/// second stack, set up as the drive was, shows exactly where other settings first make a difference.
/// </summary>
internal sealed class Replay(DriveRecording recording, StackSetup recorded, StackSetup wanted)
{
    /// <summary>
    /// No drive pauses for longer, in seconds; a damaged time would otherwise be ticked through for ever.
    /// </summary>
    private const double MaxGap = 3600;

    /// <summary>Hexadecimal digits of the SHA-256 that are shown: enough to compare two replays.</summary>
    private const int DigestLength = 16;

    private readonly GivenCommandComparison comparison = new();
    private long commands;
    private Command? given;
    private long differing;
    private double origin = double.NaN;
    private Difference? firstDifference;

    /// <summary>Awaited before each tick with the time since the start, to slow the replay down for a viewer.</summary>
    public Func<DrivingStack, double, Task>? BeforeTick { get; init; }

    public async Task<ReplayResult> Run(CancellationToken interrupt)
    {
        var clock = new SteppedClock();
        using var digest = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        await using var stack = new DrivingStack(wanted, clock) { IsOpenLoop = !recording.IsLockStep };
        await using var baseline = recording.IsLockStep
            ? null
            : new DrivingStack(recorded, clock) { IsOpenLoop = true };
        async Task Deliver(IInput input)
        {
            if (input is Tick && BeforeTick is not null)
            {
                await BeforeTick(stack, clock.Now - origin);
            }

            await Task.WhenAll(stack.Settle(input), baseline?.Settle(input) ?? Task.CompletedTask);
        }

        foreach (var (_, time, body) in recording.Messages().TakeWhile(_ => !interrupt.IsCancellationRequested))
        {
            if (double.IsNaN(origin))
            {
                origin = time;
                clock.Now = time;
            }

            var gap = time - clock.Now;
            if (gap >= MaxGap || double.IsNaN(gap))
            {
                throw new BadInputException($"The recording's time jumps from {clock.Now} to {time} s.");
            }

            while (baseline is not null && origin + commands * Tick.Period < time)
            {
                clock.Now = origin + commands * Tick.Period;
                await Deliver(new Tick(clock.Now));
                Compare(baseline.Decide(), stack, digest);
            }

            clock.Now = Math.Max(clock.Now, time);
            switch (body)
            {
                case IInput input:
                    await Deliver(input);
                    break;
                case OperatorCommand command:
                    baseline?.Execute(command);
                    stack.Execute(command);
                    break;
                case Command expected when baseline is null:
                    Compare(expected, stack, digest);
                    break;
                case Command command:
                    // Calibration and the motion monitors would take the replay's own commands for a faulty car.
                    given = command;
                    stack.NoteApplied(new(clock.Now, command));
                    baseline!.NoteApplied(new(clock.Now, command));
                    break;
            }
        }

        var duration = double.IsNaN(origin) ? 0 : clock.Now - origin;
        return new(
            firstDifference is null,
            recording.IsLockStep ? "lock-step" : "real-time",
            duration,
            commands,
            differing,
            Convert.ToHexStringLower(digest.GetHashAndReset())[..DigestLength],
            firstDifference
        )
        {
            Given = comparison.Result,
        };
    }

    private void Compare(Command expected, DrivingStack stack, IncrementalHash digest)
    {
        var replayed = stack.Decide();
        digest.AppendData(Encoding.UTF8.GetBytes(replayed.ToString()));
        commands++;
        if (given is { } real)
        {
            comparison.Add(stack.Clock.Now - origin, real, replayed);
        }

        if (replayed != expected)
        {
            differing++;
            firstDifference ??= new(stack.Clock.Now - origin, expected, replayed);
        }
    }
}
