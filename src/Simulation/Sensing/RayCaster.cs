using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Simulation.Physics;

namespace Tiller.Simulation.Sensing;

/// <summary>
/// Sorts the obstacles into sectors around the sensor, nearest first, so that a ray is tried against few of them.
/// </summary>
internal sealed class RayCaster
{
    /// <summary>A power of two, so that a mask wraps a sector's index.</summary>
    private const int Sectors = 512;

    private readonly List<SolidInRange>[] sectors =
    [
        .. Enumerable.Range(0, Sectors).Select(_ => new List<SolidInRange>()),
    ];
    private readonly List<SolidInRange> inRange = [];

    /// <param name="solids">The obstacles at the present tick.</param>
    /// <param name="sensor">Where the sensor is now.</param>
    /// <param name="travel">No ray will start further than this from there.</param>
    /// <param name="maxAge">No ray will be older than this.</param>
    /// <param name="range">No ray will be longer than this.</param>
    public void Prepare(ReadOnlySpan<Solid> solids, Vec2 sensor, double travel, double maxAge, double range)
    {
        foreach (var sector in sectors)
        {
            sector.Clear();
        }

        inRange.Clear();
        foreach (var solid in solids)
        {
            var slack = travel + solid.Velocity.Length * maxAge;
            if (solid.Pose.Position.DistanceTo(sensor) - solid.Reach - slack < range)
            {
                inRange.Add(new(solid, solid.DistanceTo(sensor) - slack, slack));
            }
        }

        inRange.Sort((a, b) => a.Nearest.CompareTo(b.Nearest));
        foreach (var candidate in inRange)
        {
            var (low, high) = Bearings(candidate, sensor);
            var first = SectorOf(low);
            var last = Math.Min(SectorOf(high), first + Sectors - 1);
            for (var i = first; i <= last; i++)
            {
                sectors[i & (Sectors - 1)].Add(candidate);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool AnythingToward(double bearing) => sectors[SectorOf(bearing) & (Sectors - 1)].Count > 0;

    /// <summary>The obstacles that a ray with this bearing may meet, nearest first.</summary>
    public ReadOnlySpan<SolidInRange> Toward(double bearing) =>
        CollectionsMarshal.AsSpan(sectors[SectorOf(bearing) & (Sectors - 1)]);

    /// <param name="ray">The beam.</param>
    /// <param name="bearing">Of its direction, which the caller knows without an arctangent.</param>
    /// <param name="limit">The answer when nothing is nearer.</param>
    public double Cast(in Ray ray, double bearing, double limit)
    {
        foreach (ref readonly var candidate in Toward(bearing))
        {
            if (candidate.Nearest >= limit)
            {
                break;
            }

            var passesOver = ray.Slope > 0 && ray.Height + ray.Slope * candidate.Nearest > candidate.Solid.Script.Top;
            if (!passesOver)
            {
                limit = double.MinNative(limit, ray.DistanceTo(candidate.Solid));
            }
        }

        return limit;
    }

    private static int SectorOf(double bearing) =>
        double.ConvertToIntegerNative<int>(Math.Floor(bearing * (Sectors / Math.Tau)));

    /// <summary>The bearings between which a ray may meet the obstacle.</summary>
    private static (double Low, double High) Bearings(SolidInRange candidate, Vec2 sensor)
    {
        var (solid, nearest, slack) = candidate;
        if (nearest <= 0)
        {
            return (0, Math.Tau);
        }

        if (solid.Script.Radius > 0)
        {
            var centre = solid.Pose.Position - sensor;
            var middle = centre.Bearing;
            var half = Math.Asin(Math.Min(1, (solid.Script.Radius + slack) / centre.Length));
            return (middle - half, middle + half);
        }

        // Followed from corner to corner without wrapping, as a concave outline can reach around the sensor.
        var bearing = (solid.Corners[0] - sensor).Bearing;
        var low = bearing;
        var high = bearing;
        foreach (var corner in solid.Corners.AsSpan(1))
        {
            bearing += Angle.Wrap((corner - sensor).Bearing - bearing);
            low = Math.Min(low, bearing);
            high = Math.Max(high, bearing);
        }

        var margin = Math.Asin(slack / (nearest + slack));
        return (low - margin, high + margin);
    }

    /// <param name="Nearest">No ray meets it sooner.</param>
    /// <param name="Slack">How far it and a ray's start may lie from where they are now, together.</param>
    internal readonly record struct SolidInRange(Solid Solid, double Nearest, double Slack);
}
