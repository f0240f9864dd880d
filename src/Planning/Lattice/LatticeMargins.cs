using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Lattice;

/// <summary>The gaps that the lattice keeps, in metres.</summary>
/// <param name="Required">Nearer to an obstacle than this rules a candidate out.</param>
/// <param name="Comfortable">Nearer to an obstacle than this costs more.</param>
/// <param name="Edge">The scale of the gaps to the road's edges and to keep-out areas.</param>
internal readonly record struct LatticeMargins(double Required, double Comfortable, double Edge)
{
    /// <summary>The default comfortable gap is this many metres, plus the vehicle's width over the divisor.</summary>
    private const double ComfortableBase = 0.3;
    private const double ComfortableWidthDivisor = 3;

    /// <summary>In vehicle widths. It caps that gap for a model car, to which the fixed part is too much.</summary>
    private const double MaxComfortableWidths = 0.6;

    /// <summary>The cost must begin to rise before a candidate is ruled out, whatever the settings say.</summary>
    private const double MinComfortablePerRequired = 1.2;

    /// <summary>In vehicle widths. Edges come from the map and not from the sensor, so they need little room.</summary>
    private const double EdgeWidths = 0.12;

    public static LatticeMargins For(Scene scene, LatticeSettings settings)
    {
        var width = scene.Vehicle.Width;
        var required = Footprint.Of(scene).SearchMargin;
        var wanted = settings.Clearance
            ?? Math.Min(ComfortableBase + width / ComfortableWidthDivisor, MaxComfortableWidths * width);
        return new(required, Math.Max(MinComfortablePerRequired * required, wanted), EdgeWidths * width);
    }
}
