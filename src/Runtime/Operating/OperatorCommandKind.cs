namespace Tiller.Runtime.Operating;

internal enum OperatorCommandKind
{
    Stop,
    Resume,
    Swap,
    Crash,
    Hang,
    Slow,
    Kill,
    Silence,
    Corrupt,
    GpsJump,
    GpsZero,
    WheelsZero,
    Freeze,
    Partition,
    Reboot,
}
