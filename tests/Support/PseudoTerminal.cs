using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Tiller.Tests;

/// <summary>A serial port whose other end the test holds.</summary>
internal sealed class PseudoTerminal : IDisposable
{
    public PseudoTerminal()
    {
        const int ReadWrite = 2,
            NoControllingTerminal = 0x100,
            CloseOnExec = 0x80000;
        var master = posix_openpt(ReadWrite | NoControllingTerminal | CloseOnExec);
        var name = new byte[128];
        Assert.True(
            master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0 && ptsname_r(master, name, name.Length) == 0
        );
        Port = Encoding.ASCII.GetString(name).TrimEnd('\0');
        OtherEnd = new(new SafeFileHandle(master, ownsHandle: true), FileAccess.ReadWrite, bufferSize: 0);
    }

    public string Port { get; }

    public FileStream OtherEnd { get; }

    public void Dispose() => OtherEnd.Dispose();

    [DllImport("libc")]
    private static extern int posix_openpt(int flags);

    [DllImport("libc")]
    private static extern int grantpt(int master);

    [DllImport("libc")]
    private static extern int unlockpt(int master);

    [DllImport("libc")]
    private static extern int ptsname_r(int master, byte[] name, nint length);
}

internal sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "Needs Linux.";
}
