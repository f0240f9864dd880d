namespace Tiller.Protocols.Ports;

/// <summary>Tells the user of a LiDAR's socket that has less room than was asked for.</summary>
internal static class ReceiveBuffer
{
    public const int BytesPerKibibyte = 1024;

    /// <returns>Null if all that was wanted was granted, or if the port is no socket.</returns>
    public static string? Advise(int? grantedBytes)
    {
        if (grantedBytes is not (< UdpSource.WantedBufferBytes and var granted))
        {
            return null;
        }

        // The limit of macOS includes its book-keeping.
        var remedy = OperatingSystem.IsMacOS()
            ? $"kern.ipc.maxsockbuf={2 * UdpSource.WantedBufferBytes}"
            : $"net.core.rmem_max={UdpSource.WantedBufferBytes}";
        return $"the LiDAR's receive buffer has {granted / BytesPerKibibyte} KiB of the "
            + $"{UdpSource.WantedBufferBytes / BytesPerKibibyte} KiB that Tiller asked for, so a busy PC may lose "
            + $"packets. To raise it, run: sudo sysctl -w {remedy}";
    }
}
