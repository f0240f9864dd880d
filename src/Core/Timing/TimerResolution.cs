using System.Runtime.InteropServices;
using System.Runtime.Versioning;

namespace Tiller.Core.Timing;

/// <summary>
/// Windows ends a wait only on its timer's tick, every 15.6 ms unless a process asks for less. A 20 ms period would
/// then come in steps of 16 and 31 ms. Linux and macOS need nothing.
/// </summary>
internal static class TimerResolution
{
    private const uint FinestMilliseconds = 1;

    // From processthreadsapi.h: ProcessPowerThrottling, its structure's version, and the flag IGNORE_TIMER_RESOLUTION.
    private const int PowerThrottlingClass = 4;
    private const uint PowerThrottlingVersion = 1;
    private const uint IgnoreTimerResolution = 0x4;

    /// <summary>The handle that always stands for the calling process.</summary>
    private const nint CurrentProcess = -1;

    private static int isRaised;

    /// <summary>It lasts until the process ends. If Windows refuses, waits are only as coarse as before.</summary>
    public static void Raise()
    {
        if (OperatingSystem.IsWindows() && Interlocked.Exchange(ref isRaised, 1) == 0)
        {
            RaiseOnWindows();
        }
    }

    [SupportedOSPlatform("windows")]
    private static void RaiseOnWindows()
    {
        _ = TimeBeginPeriod(FinestMilliseconds);

        // Windows 11 would ignore the request while the window is hidden, as it is behind a full-screen simulator.
        // Older versions refuse this call.
        var honourAlways = new PowerThrottlingState(PowerThrottlingVersion, IgnoreTimerResolution, StateMask: 0);
        var size = Marshal.SizeOf<PowerThrottlingState>();
        _ = SetProcessInformation(CurrentProcess, PowerThrottlingClass, ref honourAlways, size);
    }

    [DllImport("winmm.dll", EntryPoint = "timeBeginPeriod")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.System32)]
    private static extern uint TimeBeginPeriod(uint milliseconds);

    [DllImport("kernel32.dll")]
    [DefaultDllImportSearchPaths(DllImportSearchPath.System32)]
    private static extern int SetProcessInformation(nint process, int kind, ref PowerThrottlingState state, int size);

    /// <param name="Version">Of this structure.</param>
    /// <param name="ControlMask">The kinds of throttling that the process decides on itself.</param>
    /// <param name="StateMask">Those of them that are on.</param>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct PowerThrottlingState(uint Version, uint ControlMask, uint StateMask);
}
