namespace Tiller.Protocols;

/// <summary>The fix quality field of a GGA sentence. A receiver may send other values too.</summary>
internal enum GgaQuality
{
    NoFix = 0,
    StandAlone = 1,
    Differential = 2,
    RtkFixed = 4,
    RtkFloat = 5,
    DeadReckoning = 6,
    ManualInput = 7,
    Sbas = 9,
}
