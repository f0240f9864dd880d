using Tiller.Core.Planning;

namespace Tiller.Planning.Lattice;

/// <summary>
/// The gaps that the lattice keeps, in metres. All are wider than the shared check's, so that noise does not cut a
/// chosen path.
/// </summary>
/// <param name="Least">Nearer to an obstacle than this rules a candidate out.</param>
/// <param name="Comfortable">Nearer than this weighs more.</param>
/// <param name="Edge">Nearer to the road's edge or a keep-out area than this weighs more.</param>
internal readonly record struct Margins(double Least, double Comfortable, double Edge)
{
    public static Margins For(Scene scene, LatticeSettings settings)
    {
        var width = scene.Vehicle.Width;
        var least = 1.7 * scene.Space.MinClearance;
        return new(
            least,
            Math.Max(1.2 * least, settings.Clearance ?? Math.Min(0.3 + width / 3, 0.6 * width)),
            0.12 * width
        );
    }
}
