using System.Runtime.CompilerServices;
using Tiller.Simulation.Landscape;

namespace Tiller.Simulation.Sensing;

/// <summary>
/// Finds where a beam meets the terrain, by marching along it in steps that cannot cross the smooth ground.
/// </summary>
internal static class GroundIntersection
{
    /// <summary>Metres. The shortest step, which bounds how much of a kerb's edge a beam can miss.</summary>
    private const double MinStep = 0.3;

    /// <summary>The shortest step grows by this share of the distance, as the gap between beams does.</summary>
    private const double StepGrowth = 0.03;

    /// <summary>Metres. The crossing is bracketed this tightly before it is interpolated.</summary>
    private const double Bracket = 0.1;

    /// <returns>The distance over the ground, or infinity if it is more than the limit.</returns>
    public static double Find(in Ray ray, Terrain terrain, double limit)
    {
        if (terrain.IsFlat)
        {
            return ray.Slope < 0 && -ray.Height / ray.Slope <= limit
                ? -ray.Height / ray.Slope
                : double.PositiveInfinity;
        }

        var closing = terrain.MaxGrade - ray.Slope;
        if (closing <= 0)
        {
            return double.PositiveInfinity;
        }

        var near = 0.0;
        var (above, aboveSmooth) = Clearance(ray, terrain, near);
        while (near < limit)
        {
            var step = double.MaxNative((aboveSmooth - terrain.MaxRelief) / closing, MinStep + StepGrowth * near);
            var far = double.MinNative(limit, near + step);
            var next = Clearance(ray, terrain, far);
            if (next.AboveGround <= 0)
            {
                return Refine(ray, terrain, (near, above), (far, next.AboveGround));
            }

            near = far;
            (above, aboveSmooth) = next;
        }

        return double.PositiveInfinity;
    }

    private static double Refine(
        in Ray ray,
        Terrain terrain,
        (double Distance, double Clearance) near,
        (double Distance, double Clearance) far
    )
    {
        while (far.Distance - near.Distance > Bracket)
        {
            var middle = (near.Distance + far.Distance) / 2;
            var clearance = Clearance(ray, terrain, middle).AboveGround;
            if (clearance > 0)
            {
                near = (middle, clearance);
            }
            else
            {
                far = (middle, clearance);
            }
        }

        return double.Lerp(near.Distance, far.Distance, near.Clearance / (near.Clearance - far.Clearance));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double AboveGround, double AboveSmooth) Clearance(in Ray ray, Terrain terrain, double distance)
    {
        var point = ray.Start + ray.Direction * distance;
        var (height, smooth) = terrain.Sample(point.X, point.Y);
        var beam = ray.Height + ray.Slope * distance;
        return (beam - height, beam - smooth);
    }
}
