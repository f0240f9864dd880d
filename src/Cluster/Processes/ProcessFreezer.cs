using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Tiller.Cluster.Processes;

/// <summary>Stops and continues all threads of a process, as a PC that hangs would, with no socket closed.</summary>
internal static class ProcessFreezer
{
    private static int StopSignal => OperatingSystem.IsMacOS() ? 17 : 19;

    private static int ContinueSignal => OperatingSystem.IsMacOS() ? 19 : 18;

    public static void Freeze(Process process) =>
        _ = OperatingSystem.IsWindows() ? NtSuspendProcess(process.SafeHandle) : Signal(process.Id, StopSignal);

    public static void Thaw(Process process) =>
        _ = OperatingSystem.IsWindows() ? NtResumeProcess(process.SafeHandle) : Signal(process.Id, ContinueSignal);

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int processId, int signal);

    [DllImport("ntdll")]
    private static extern int NtSuspendProcess(SafeHandle process);

    [DllImport("ntdll")]
    private static extern int NtResumeProcess(SafeHandle process);
}
