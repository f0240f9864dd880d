using System.Numerics;
using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Simulation.Landscape;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Sensing;

/// <summary>
/// Traces beams in three dimensions, from a tilted sensor on a moving body, through weather, dust and foliage, to
/// uneven ground and what stands on it. The ideal world needs none of this, and is cast faster without it.
/// </summary>
internal sealed class BeamTracer
{
    /// <summary>
    /// Metres. What stands on the ground reaches this far into it, so no beam passes under it on a hill.
    /// </summary>
    private const double Foundation = 1;

    /// <summary>Ordinary surfaces reflect between these, at random, so that intensity says little about them.</summary>
    private const int MinReflectivity = 3;

    private const int MaxReflectivity = 80;

    /// <summary>Dust and dark things reflect less than this.</summary>
    private const int FaintReflectivity = 6;

    private readonly Conditions conditions;
    private readonly Terrain terrain;
    private readonly RandomStream random;
    private readonly Precipitation precipitation;
    private readonly OwnBody? body;
    private readonly Solid[] scenery;
    private readonly List<Solid> solids = [];
    private readonly Vector3 sensorInCar;
    private readonly Matrix4x4 sensorToCar;
    private Matrix4x4 carToMap;
    private Vec2 origin;
    private double originHeight;
    private double age;

    public BeamTracer(Scenario scenario, Terrain terrain, IEnumerable<ScenarioObstacle> scenery, RandomStream random)
    {
        conditions = scenario.Conditions;
        this.terrain = terrain;
        this.random = random;
        this.scenery = [.. scenery.Select(thing => new Solid(Solid.SceneryIndex, thing, terrain))];
        precipitation = new(conditions, random);
        body = conditions.Roof ? new(scenario.Vehicle) : null;
        var mount = scenario.Vehicle.Lidar;
        var error = Array.ConvertAll(conditions.Mount ?? [0, 0, 0], double.DegreesToRadians);
        sensorInCar = new((float)mount.X, (float)mount.Y, (float)mount.Z);
        sensorToCar = Rotation(mount.Roll + error[0], mount.Pitch + error[1], mount.Yaw + error[2]);
    }

    /// <summary>The obstacles and the scenery together. Valid until the next call.</summary>
    public ReadOnlySpan<Solid> WithScenery(ReadOnlySpan<Solid> obstacles)
    {
        solids.Clear();
        solids.AddRange(obstacles);
        solids.AddRange(scenery);
        return CollectionsMarshal.AsSpan(solids);
    }

    /// <summary>Places the car for the beams that follow, which were fired this many seconds before the tick.</summary>
    public void MoveTo(Pose car, Attitude attitude, double beamAge)
    {
        carToMap = Rotation(attitude.Roll, attitude.Pitch, car.Yaw);
        var arm = Vector3.TransformNormal(sensorInCar, carToMap);
        origin = car.Position + new Vec2(arm.X, arm.Y);
        originHeight = attitude.Height + arm.Z;
        age = beamAge;
    }

    /// <param name="direction">A unit vector in the sensor's frame.</param>
    /// <param name="laser">Which laser fires.</param>
    /// <param name="above">How far above the sensor's origin the laser sits.</param>
    /// <param name="caster">Prepared with <see cref="WithScenery"/>.</param>
    /// <param name="maxRange">Nothing further returns.</param>
    public Echo Trace(Vector3 direction, int laser, double above, RayCaster caster, double maxRange)
    {
        var inCar = Vector3.TransformNormal(direction, sensorToCar);
        if (body?.RangeAlong(inCar) is { } toBody and < double.PositiveInfinity)
        {
            return new(toBody, AnyReflectivity());
        }

        var inMap = Vector3.TransformNormal(inCar, carToMap);
        var level = new Vec2(inMap.X, inMap.Y);
        var cosine = level.Length;
        var ray = new Ray(origin, level / cosine, originHeight + above, inMap.Z / cosine, age);
        var (toSolid, solid) = FirstSolid(ray, caster, maxRange * cosine);
        var toGround = GroundIntersection.Find(ray, terrain, toSolid);
        var echo = Echo.None;
        if (toGround <= toSolid)
        {
            echo = new(toGround / cosine, AnyReflectivity());
        }
        else if (solid is not null)
        {
            echo = new(toSolid / cosine, ReflectivityOf(solid));
        }

        return precipitation.Through(echo, laser);
    }

    /// <summary>About x, then y, then z, for row vectors.</summary>
    private static Matrix4x4 Rotation(double roll, double pitch, double yaw) =>
        Matrix4x4.CreateRotationX((float)roll)
        * Matrix4x4.CreateRotationY((float)pitch)
        * Matrix4x4.CreateRotationZ((float)yaw);

    /// <summary>The ray with its heights counted from the sloping plane on which a solid stands.</summary>
    private static Ray OverFooting(in Ray ray, Solid solid)
    {
        var (centre, height, gradient) = solid.Footing;
        return ray with
        {
            Height = ray.Height - height - gradient.Dot(ray.Start - centre),
            Slope = ray.Slope - gradient.Dot(ray.Direction),
        };
    }

    private (double Distance, Solid? Solid) FirstSolid(in Ray ray, RayCaster caster, double limit)
    {
        Solid? first = null;
        foreach (
            ref readonly var candidate in caster.Toward(MathF.Atan2((float)ray.Direction.Y, (float)ray.Direction.X))
        )
        {
            if (candidate.Nearest >= limit)
            {
                break;
            }

            var distance = DistanceTo(candidate.Solid, OverFooting(ray, candidate.Solid));
            if (distance < limit)
            {
                limit = distance;
                first = candidate.Solid;
            }
        }

        return (limit, first);
    }

    private double DistanceTo(Solid solid, in Ray ray)
    {
        var script = solid.Script;
        var bottom = script.Bottom > 0 ? script.Bottom : -Foundation;
        var entry = ray.DistanceTo(solid, bottom);
        if (script.FreePath == 0 || double.IsInfinity(entry))
        {
            return entry;
        }

        // Porous things are convex, so a beam that is outside after its free path has passed through.
        var distance = entry + random.Exponential(script.FreePath);
        var height = ray.Height + ray.Slope * distance;
        var isInside =
            height >= bottom
            && height <= script.Top
            && Polygon.Contains(solid.Corners, ray.Start + ray.Direction * distance);
        return isInside ? distance : double.PositiveInfinity;
    }

    private byte ReflectivityOf(Solid solid)
    {
        var isDust = solid.Script.FreePath == conditions.Dust;
        var isDark = conditions.Dark && solid.Index != Solid.SceneryIndex;
        return isDust || isDark ? (byte)random.Below(FaintReflectivity) : AnyReflectivity();
    }

    private byte AnyReflectivity() => (byte)(MinReflectivity + random.Below(MaxReflectivity - MinReflectivity));
}
