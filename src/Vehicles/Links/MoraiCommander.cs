using Tiller.Protocols.Morai;

namespace Tiller.Vehicles.Links;

/// <summary>
/// Decides when a command goes to MORAI, and which mode it asks for, so that a person can take the car with the Q key.
/// The gate's thread and the status's both call it.
/// </summary>
/// <param name="takeOver">The method.</param>
/// <param name="send">Must not block.</param>
internal sealed class MoraiCommander(MoraiTakeOver takeOver, Action<MoraiCommand> send)
{
    /// <summary>
    /// After this many seconds without a status, none is waited for. A busy MORAI leaves up to 0.08 s.
    /// </summary>
    private const double MaxStatusSilence = 0.1;

    /// <summary>A command that adds this share of full braking, about 1 m/s², does not wait.</summary>
    private const float UrgentBrakeRise = 0.15f;

    private readonly Lock sync = new();
    private MoraiCommand? waiting;
    private float sentBrake;
    private double statusAt = double.NegativeInfinity;
    private bool hasBeenInAuto;

    /// <summary>The simulator starts in keyboard mode. Only a return to it is a person taking over.</summary>
    public bool IsTakenOver { get; private set; }

    /// <summary>While a person drives, nothing is sent at all.</summary>
    public void Submit(MoraiCommand command, double now)
    {
        lock (sync)
        {
            waiting = IsTakenOver ? null : command;
            var expectsStatus = now - statusAt <= MaxStatusSilence;
            if (takeOver != MoraiTakeOver.Paced || !expectsStatus || IsUrgent(command))
            {
                SendWaiting();
            }
        }
    }

    public void OnStatus(bool isAuto, double now)
    {
        lock (sync)
        {
            statusAt = now;
            IsTakenOver = hasBeenInAuto && !isAuto;
            hasBeenInAuto |= isAuto;
            if (IsTakenOver)
            {
                waiting = null;
            }

            SendWaiting();
        }
    }

    /// <summary>Full braking may be the last command of a process that reads no more statuses.</summary>
    private bool IsUrgent(MoraiCommand command) => command.Brake >= 1 || command.Brake - sentBrake >= UrgentBrakeRise;

    private void SendWaiting()
    {
        if (waiting is not { } command)
        {
            return;
        }

        waiting = null;
        sentBrake = command.Brake;
        var keepsMode = takeOver == MoraiTakeOver.KeepMode && hasBeenInAuto;
        send(keepsMode ? command with { Mode = MoraiCommand.UnchangedMode } : command);
    }
}
