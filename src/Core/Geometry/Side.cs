using System.ComponentModel.DataAnnotations;

namespace Tiller.Core.Geometry;

internal enum Side
{
    Left,
    Right,
}
