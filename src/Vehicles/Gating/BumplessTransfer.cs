using Tiller.Core.Messages;

namespace Tiller.Vehicles.Gating;

/// <summary>
/// Hides the step between two commanders' commands: the difference at the change is added to the new commands, and
/// fades out.
/// </summary>
internal sealed class BumplessTransfer
{
    /// <summary>
    /// In seconds. Long enough not to be felt, and short enough for the new controller to correct it.
    /// </summary>
    private const double FadeTime = 0.3;

    /// <summary>A command with more brake than this is urgent, and none of its braking is held back.</summary>
    private const double UrgentBrake = Command.FirmBrake / 2;

    private double steerOffset;
    private double pedalOffset;
    private double beganAt = double.NegativeInfinity;

    /// <param name="last">The last command that the vehicle got.</param>
    /// <param name="next">The new commander's first.</param>
    /// <param name="now">In seconds.</param>
    public void Begin(Command last, Command next, double now)
    {
        steerOffset = last.Steer - next.Steer;
        pedalOffset = last.Gear == next.Gear ? Pedal(last) - Pedal(next) : 0;
        beganAt = now;
    }

    public Command Apply(Command command, double now)
    {
        var share = 1 - (now - beganAt) / FadeTime;
        if (!(share > 0) || !double.IsFinite(steerOffset + pedalOffset))
        {
            return command;
        }

        var offset = command.Brake > UrgentBrake ? Math.Min(0, pedalOffset) : pedalOffset;
        var pedal = Math.Clamp(Pedal(command) + share * offset, -1, 1);
        return new(Math.Max(0, pedal), Math.Max(0, -pedal), command.Steer + share * steerOffset, command.Gear);
    }

    /// <summary>Both pedals as one, from -1 for full brake to 1 for full throttle.</summary>
    private static double Pedal(Command command) => command.Brake > 0 ? -command.Brake : command.Throttle;
}
