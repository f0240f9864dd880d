using Tiller.Control.Settings;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Learning;

/// <summary>All states, and all commands that went to the vehicle, since the last input. Oldest first.</summary>
internal sealed record CalibrationInput(double Time, IReadOnlyList<EgoState> States, IReadOnlyList<Actuation> Commands);

/// <summary>
/// Learns how the car answers its commands. It puts commands and states on one grid of ticks, and feeds the learners.
/// See docs/calibration.md.
/// </summary>
/// <param name="steeringLag">The lag that the path tracker allows for, in seconds.</param>
internal sealed class Calibrator(CalibrationSettings settings, VehicleSpec sheet, double steeringLag)
    : IStage<CalibrationInput, Calibration>
{
    /// <summary>Seconds between two samples of each learner. The stage need not run more often.</summary>
    public const double Period = TicksPerSample * Tick.Period;

    private const int TicksPerSample = 5;

    /// <summary>Nothing is known about a longer gap between two states or two commands, in seconds.</summary>
    private const double MaxGap = 0.12;

    /// <summary>Commands that wait for a state, while localisation is down, are kept for this many seconds.</summary>
    private const double MaxBacklog = 1;

    private static readonly ResponseFigure[] Figures = Enum.GetValues<ResponseFigure>();

    private readonly Queue<Actuation> commands = new();
    private Calibration last = new(0, 0, settings.StartFor(sheet));
    private Learners? learners;
    private Actuation? standing;
    private EgoState? previous;
    private double nextTickAt;
    private long ticks;

    /// <summary>The values become the starting ones. The samples behind them are lost, and are taken again.</summary>
    public void Resume(Calibration last)
    {
        this.last = last;
        learners = null;
    }

    public Calibration Process(CalibrationInput input)
    {
        last = last with { CaptureTime = input.Time, Sequence = last.Sequence + 1 };
        if (!settings.Learn)
        {
            return last;
        }

        learners ??= new(new(sheet, last.Response), new(sheet, last.Response, steeringLag), new(sheet, last.Response));
        foreach (var actuation in input.Commands)
        {
            commands.Enqueue(actuation);
        }

        foreach (var ego in input.States)
        {
            Add(ego, learners);
        }

        while (commands.TryPeek(out var oldest) && !(Math.Abs(input.Time - oldest.Time) < MaxBacklog))
        {
            commands.Dequeue();
        }

        last = last with { Response = learners.AppliedTo(last.Response), Measured = MeasuredBy(learners) };
        return last;
    }

    private static bool IsFinite(EgoState ego) =>
        double.IsFinite(ego.CaptureTime + ego.Speed + ego.YawRate + ego.Steer + ego.Pitch);

    private static bool IsFinite(Command command) => double.IsFinite(command.Throttle + command.Brake + command.Steer);

    private ResponseFigure[] MeasuredBy(Learners learners) =>
        Array.FindAll(Figures, figure => last.Measured.Contains(figure) || learners.HasMeasured(figure));

    private void Add(EgoState ego, Learners learners)
    {
        if (!IsFinite(ego))
        {
            return;
        }

        if (previous is null || ego.CaptureTime - previous.CaptureTime is not (> 0 and <= MaxGap))
        {
            learners.Interrupt();
            previous = ego;
            nextTickAt = ego.CaptureTime + Tick.Period;
            return;
        }

        // The tolerance keeps a rounding error from putting a tick off until the next state.
        for (; nextTickAt <= ego.CaptureTime + Tick.Period / 100; nextTickAt += Tick.Period)
        {
            if (CommandAt(nextTickAt - Tick.Period / 2) is { } command)
            {
                AddTick(command, CarState.Between(previous, ego, nextTickAt), learners);
            }
            else
            {
                learners.Interrupt();
            }
        }

        previous = ego;
    }

    private Command? CommandAt(double time)
    {
        while (commands.TryPeek(out var next) && next.Time <= time)
        {
            standing = commands.Dequeue();
        }

        return standing is not null && time - standing.Time is >= 0 and <= MaxGap && IsFinite(standing.Command)
            ? standing.Command
            : null;
    }

    private void AddTick(Command command, in CarState state, Learners learners)
    {
        learners.Pedals.Add(command, state);
        learners.Steering.Add(command, state);
        learners.Turning.Add(state);
        ticks++;
        if (ticks % TicksPerSample == 0)
        {
            learners.Pedals.Learn();
            learners.Steering.Learn();
            learners.Turning.Learn();
        }
    }

    private sealed record Learners(PedalLearner Pedals, SteeringLearner Steering, TurningLearner Turning)
    {
        public void Interrupt()
        {
            Pedals.Interrupt();
            Steering.Interrupt();
            Turning.Interrupt();
        }

        public VehicleResponse AppliedTo(VehicleResponse response) =>
            Turning.AppliedTo(Steering.AppliedTo(Pedals.AppliedTo(response)));

        public bool HasMeasured(ResponseFigure figure) =>
            Pedals.HasMeasured(figure) || Steering.HasMeasured(figure) || Turning.HasMeasured(figure);
    }
}
