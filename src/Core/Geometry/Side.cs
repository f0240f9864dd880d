namespace Tiller.Core.Geometry;

internal enum Side
{
    Left,
    Right,
}
