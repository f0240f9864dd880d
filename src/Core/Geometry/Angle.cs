namespace Tiller.Core.Geometry;

/// <summary>Arithmetic on angles in radians that always takes the shorter direction.</summary>
public static class Angle
{
    /// <summary>The same direction within (-π, π].</summary>
    public static double Wrap(double radians)
    {
        if (radians is > -Math.PI and <= Math.PI)
        {
            return radians;
        }

        var wrapped = Math.IEEERemainder(radians, Math.Tau);
        return wrapped <= -Math.PI ? Math.PI : wrapped;
    }

    public static double Lerp(double from, double to, double fraction) => Wrap(from + Wrap(to - from) * fraction);
}
