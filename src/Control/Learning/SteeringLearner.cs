using Tiller.Control.Settings;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Learning;

/// <summary>Learns how the reported steering angle follows the command: its delay, scale and offset.</summary>
internal sealed class SteeringLearner
{
    /// <summary>A sample is the mean of this many ticks.</summary>
    private const int WindowTicks = 5;

    /// <summary>A smaller movement of the command, in radians, may be lost in the linkage's play.</summary>
    private const double MinExcitation = 0.01;

    // The error of a sample: this many radians, plus this share of the angle.
    private const double Sigma = 0.003;
    private const double SigmaShare = 0.03;

    /// <summary>
    /// Above this share of the maximum angle, the wheels may be at their stop. That says nothing about the scale.
    /// </summary>
    private const double MaxAngleShare = 0.8;

    /// <summary>
    /// Wheels that move by less than this share of the command's movement are stuck, and show nothing.
    /// </summary>
    private const double StuckShare = 0.1;

    /// <summary>In samples with a movement of the command.</summary>
    private const double Memory = 400;

    // How far the scale, and the offset in radians, are expected to be from their starts.
    private const double ScaleSigma = 0.05;
    private const double OffsetSigma = 0.005;

    /// <summary>In chi-squared.</summary>
    private const double CostPerDelayStep = 1.5;

    private readonly double maxAngle;
    private readonly double usualLag;
    private readonly Coefficient scale;
    private readonly Coefficient offset;
    private readonly GridAxis lag;
    private readonly GridAxis delay;
    private readonly ModelBank bank;

    /// <summary>The command through each lag.</summary>
    private readonly History[] lagged;
    private readonly History commanded = new();
    private readonly History reported = new();

    /// <summary>How far back the slowest model looks, in ticks.</summary>
    private readonly int reach;

    /// <param name="sheet">The data sheet.</param>
    /// <param name="start">The values until there are samples.</param>
    /// <param name="usualLag">The lag that the path tracker allows for, in seconds.</param>
    public SteeringLearner(VehicleSpec sheet, VehicleResponse start, double usualLag)
    {
        this.usualLag = usualLag;
        maxAngle = MaxAngleShare * sheet.MaxSteer;
        scale = new(start.FeedbackScale, ScaleSigma, CalibrationSettings.MinScale, CalibrationSettings.MaxScale);
        offset = new(start.FeedbackOffset, OffsetSigma, -CalibrationSettings.MaxOffset, CalibrationSettings.MaxOffset);
        lag = Delays.LagAxis(usualLag);
        delay = Delays.Axis(start.SteeringDelay, sheet.Delay, CostPerDelayStep);
        bank = new(scale, offset, Memory, lag, delay);
        Array.Fill(bank.X2, 1);
        lagged = Array.ConvertAll(lag.Values, each => new History(each));
        reach = WindowTicks + History.TicksIn(delay.Values[^1]);
    }

    /// <summary>Takes one tick.</summary>
    /// <param name="command">What stood during the tick.</param>
    /// <param name="state">At its end.</param>
    public void Add(Command command, in CarState state)
    {
        foreach (var history in lagged)
        {
            history.Add(command.Steer);
        }

        commanded.Add(command.Steer);
        reported.Add(state.Steer);
        if (state.IsManual || !state.HasSpeed)
        {
            Interrupt();
        }
    }

    /// <summary>Forgets the latest ticks, because some are missing.</summary>
    public void Interrupt() => commanded.Clear();

    /// <summary>Takes a sample from the latest ticks, if they show anything.</summary>
    public void Learn()
    {
        if (commanded.Count < reach)
        {
            return;
        }

        var movement = commanded.Range(reach);
        var angle = reported.Mean(ticksAgo: 0, WindowTicks);
        if (movement < MinExcitation || reported.Range(reach) < StuckShare * movement || Math.Abs(angle) > maxAngle)
        {
            return;
        }

        var model = 0;
        for (var i = 0; i < lagged.Length; i++)
        {
            foreach (var each in delay.Values)
            {
                var deadTicks = Math.Max(0, Delays.DeadTicks(each, lag.Values[i], usualLag));
                bank.X1[model++] = lagged[i].Mean(deadTicks, WindowTicks);
            }
        }

        bank.Add(angle, Sigma + SigmaShare * Math.Abs(angle));
    }

    public VehicleResponse AppliedTo(VehicleResponse response) =>
        response with
        {
            SteeringDelay = delay.Value,
            FeedbackScale = scale.Value,
            FeedbackOffset = offset.Value,
        };

    public bool HasMeasured(ResponseFigure figure) =>
        figure switch
        {
            ResponseFigure.SteeringDelay => delay.IsMeasured,
            ResponseFigure.FeedbackScale => scale.IsMeasured,
            ResponseFigure.FeedbackOffset => offset.IsMeasured,
            _ => false,
        };
}
