namespace Tiller.Protocols.Ports;

/// <summary>A socket or a serial port that bytes come from.</summary>
internal interface IByteSource : IDisposable
{
    /// <summary>A read would return at once.</summary>
    bool HasMore { get; }

    /// <summary>Waits a fraction of a second at most, so that a caller can be told to stop.</summary>
    /// <returns>How many bytes came: one datagram, what the port held, or none.</returns>
    /// <exception cref="IOException">The device has gone.</exception>
    int Read(byte[] buffer);
}
