using Tiller.Control.Learning;
using Tiller.Core.Messages;

namespace Tiller.Runtime.Table;

/// <summary>Builds calibration's input on every few ticks, and lets the messages gather in between.</summary>
internal sealed class CalibrationReader
{
    private double readAt = double.NegativeInfinity;

    public CalibrationInput? Read(StageInputs inputs)
    {
        var time = inputs.Current(Topics.Ticks).Time;
        if (Math.Abs(time - readAt) < Calibrator.Period - Tick.Period / 2)
        {
            return null;
        }

        readAt = time;
        return new(time, inputs.TakeBatch(Topics.Ego), inputs.TakeBatch(Topics.Actuations));
    }
}
