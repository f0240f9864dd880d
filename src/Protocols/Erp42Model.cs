namespace Tiller.Protocols;

internal enum Erp42Model
{
    Standard,
    Racing,
}
