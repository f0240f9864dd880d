using Tiller.Core.Geometry;

namespace Tiller.Perception.Visibility;

/// <summary>
/// The unbroken line that one beam draws on a surface. On the ground it goes on, or ends where something stands in
/// front of it. On an object it has open ends, where the next firing passes the object's edge and goes much further.
/// </summary>
/// <param name="OpenEnds">0, 1 or 2.</param>
/// <param name="Width">Across the line of sight, in metres.</param>
internal readonly record struct BeamTrace(int OpenEnds, double Width)
{
    /// <summary>In metres. Adjacent returns from one surface differ by this much in range, from noise.</summary>
    private const double RangeNoise = 0.1;

    /// <summary>
    /// In radians. On a face at 45° to the beam, each metre of range adds this much to that difference.
    /// </summary>
    private const double ColumnAngle = Math.Tau / RangeImage.Columns;

    /// <summary>In metres. A beam that clears a kerb's height at the edge lands at least this much further.</summary>
    private const double MinOpenStep = 1.2;

    /// <summary>In metres. A trace that goes on for longer to one side is on the ground, or on a building.</summary>
    private const double MaxReach = 12;

    /// <summary>A quarter of a turn. It ends the search next to the sensor, where a column is narrow.</summary>
    private const int MaxColumns = RangeImage.Columns / 4;

    /// <summary>Follows the trace of the beam that ends nearest to a position in the map frame.</summary>
    public static BeamTrace Through(Vec2 position, RangeImage image)
    {
        var (beam, column) = image.PixelEndingAt(position);
        var left = Follow(image, beam, column, step: 1);
        var right = Follow(image, beam, column, step: -1);
        return new(left.OpenEnds + right.OpenEnds, left.Width + right.Width);
    }

    /// <summary>The part of the trace that lies to one side of a column.</summary>
    private static BeamTrace Follow(RangeImage image, int beam, int column, int step)
    {
        double range = image.ReturnRange(beam, column);
        var width = 0.0;
        for (var walked = 0; walked < MaxColumns && width < MaxReach; walked++)
        {
            // One column may have lost its returns, or have met a drop, so the one after it is tried too.
            column += step;
            var next = image.ReturnRange(beam, column);
            var afterNext = image.ReturnRange(beam, column + step);
            var tolerance = RangeNoise + ColumnAngle * range;
            if (Math.Abs(next - range) <= tolerance)
            {
                range = next;
                width += ColumnAngle * range;
            }
            else if (Math.Abs(afterNext - range) > tolerance)
            {
                var isOpen = next > range && afterNext > range + MinOpenStep;
                return new(isOpen ? 1 : 0, width);
            }
        }

        return new(OpenEnds: 0, width);
    }
}
