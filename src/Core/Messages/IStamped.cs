namespace Tiller.Core.Messages;

/// <summary>Data that ages from the moment a sensor captured it, however often it is passed on.</summary>
public interface IStamped
{
    /// <summary>Seconds on the stack's monotonic clock.</summary>
    double CaptureTime { get; }

    /// <summary>Rises by one with each message of its channel.</summary>
    long Sequence { get; }
}
