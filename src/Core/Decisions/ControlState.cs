namespace Tiller.Core.Decisions;

/// <summary>The state of control's stop, hold and go machine.</summary>
internal enum ControlState
{
    /// <summary>Control follows the trajectory, with the brake released.</summary>
    Driving,

    /// <summary>Control follows the trajectory, with the brake applied.</summary>
    Braking,

    /// <summary>A fixed brake stops the car and keeps it at rest.</summary>
    Holding,

    /// <summary>The brake stays on until the gear and the steering are ready for moving off.</summary>
    Preparing,

    /// <summary>A person drives, and both pedals are released.</summary>
    Manual,
}
