using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Landscape;

/// <summary>
/// What the LiDAR sees but the car cannot hit: things beside and above the road, and clouds of dust on it. Nothing is
/// placed where it would hide a moving obstacle, so the scenery leaves a scenario as solvable as it was.
/// </summary>
internal sealed class Scenery
{
    /// <summary>
    /// Metres. Each stretch of this length has a hedge, a guard rail or neither along its right edge.
    /// </summary>
    private const double StretchLength = 40;

    /// <summary>Metres. Hedges and rails follow a bend in straight pieces of this length.</summary>
    private const double PieceLength = 4;

    private const double TreeSpacing = 22;
    private const double DefaultCrown = 2.9;
    private const double FirstDustStation = 40;
    private const double DustSpacing = 150;

    /// <summary>Metres from the path of a moving obstacle within which nothing wide stands.</summary>
    private const double SightRadius = 45;

    /// <summary>Metres from any obstacle or its path within which nothing stands at all.</summary>
    private const double ClearRadius = 3;

    /// <summary>Metres. The least distance from the drivable ground, which another part of the road may be.</summary>
    private const double MinSetback = 0.25;

    private static readonly Kind Hedge = new(
        PieceLength,
        Width: 0.9,
        Bottom: 0,
        Top: 1.3,
        FreePath: 0.2,
        Setback: 0.85
    );
    private static readonly Kind Rail = new(
        PieceLength,
        Width: 0.1,
        Bottom: 0.45,
        Top: 0.75,
        FreePath: 0,
        Setback: 0.5
    );
    private static readonly Kind Trunk = new(Length: 0.4, Width: 0.4, Bottom: 0, Top: 4, FreePath: 0, Setback: 1.6);
    private static readonly Kind Foliage = new(Length: 7, Width: 7, Bottom: 0, Top: 7, FreePath: 0.7, Setback: 1);
    private static readonly Kind LampPost = new(Length: 0.2, Width: 0.2, Bottom: 0, Top: 7, FreePath: 0, Setback: 0.7);
    private static readonly Kind House = new(Length: 13, Width: 9, Bottom: 0, Top: 8, FreePath: 0, Setback: 12);
    private static readonly Kind DustCloud = new(Length: 4, Width: 9, Bottom: 0, Top: 1.8, FreePath: 0, Setback: 0);

    private readonly List<ScenarioObstacle> things = [];
    private readonly Route route;
    private readonly RoadLayout road;
    private readonly Segment[] paths;
    private readonly Vec2[][] standing;

    private Scenery(Scenario scenario, Route route, RoadLayout road)
    {
        this.route = route;
        this.road = road;
        paths =
        [
            .. scenario.Obstacles.SelectMany(obstacle =>
                obstacle.Motion.Zip(obstacle.Motion.Skip(1), (from, to) =>
                    new Segment(from.Pose.Position, to.Pose.Position)
                )
            ),
        ];
        standing = [.. scenario.Obstacles.Select(obstacle => obstacle.OutlineAt(obstacle.Pose))];
    }

    public static IReadOnlyList<ScenarioObstacle> Along(Scenario scenario, RoadLayout road, RandomStream random)
    {
        if (scenario.Course.Route is not { } route)
        {
            return [];
        }

        var scenery = new Scenery(scenario, route, road);
        if (scenario.Conditions.Verge)
        {
            scenery.AddHedgesAndRails(random);
            scenery.AddTreesAndHouses(scenario.Conditions.Crown ?? DefaultCrown, random);
        }

        if (scenario.Conditions.Dust is { } freePath)
        {
            scenery.AddDust(freePath);
        }

        return scenery.things;
    }

    private static ScenarioObstacle Box(Kind kind, Pose pose) =>
        new()
        {
            Pose = pose,
            Corners = new OrientedBox(default, 0, kind.Length, kind.Width).Corners(),
            Bottom = kind.Bottom,
            Top = kind.Top,
            FreePath = kind.FreePath,
        };

    private void AddHedgesAndRails(RandomStream random)
    {
        Kind?[] choices = [Hedge, Rail, null];
        for (var start = 0.0; start < route.Length; start += StretchLength)
        {
            if (choices[random.Below(choices.Length)] is not { } kind)
            {
                continue;
            }

            for (var station = start; station < Math.Min(route.Length, start + StretchLength); station += PieceLength)
            {
                TryAdd(Beside(kind, station, Side.Right), SightRadius);
            }
        }
    }

    private void AddTreesAndHouses(double crown, RandomStream random)
    {
        for (var start = 0.0; start < route.Length; start += TreeSpacing)
        {
            var station = start + random.Uniform() * TreeSpacing / 2;
            if (TryAdd(Beside(Trunk, station, Side.Right), ClearRadius))
            {
                things.Add(Beside(Foliage with { Bottom = crown }, station, Side.Right));
            }

            TryAdd(Beside(LampPost, start, Side.Left), ClearRadius);
            TryAdd(Beside(House, station, Side.Left), SightRadius);
        }
    }

    private void AddDust(double freePath)
    {
        for (var station = FirstDustStation; station < route.Length; station += DustSpacing)
        {
            things.Add(Box(DustCloud with { FreePath = freePath }, route.At(station).Pose));
        }
    }

    private ScenarioObstacle Beside(Kind kind, double station, Side side)
    {
        var place = route.At(station);
        var offset = side == Side.Left ? place.Left + kind.Setback : -place.Right - kind.Setback;
        return Box(kind, new(place.Pose.ToMap(new(0, offset)), place.Yaw));
    }

    private bool TryAdd(ScenarioObstacle thing, double fromPaths)
    {
        var centre = thing.Pose.Position;
        var outline = thing.OutlineAt(thing.Pose);
        var nearby = road.Near(centre, centre.DistanceTo(outline[0]));
        var midSides = outline.Select((corner, i) => Vec2.Lerp(corner, outline[(i + 1) % outline.Length], 0.5));
        var fits =
            outline.Concat(midSides).Append(centre).All(point => nearby.Locate(point).Outside >= MinSetback)
            && paths.All(path => path.DistanceTo(centre) > fromPaths)
            && standing.All(obstacle => Polygon.Distance(obstacle, outline) > ClearRadius);
        if (fits)
        {
            things.Add(thing);
        }

        return fits;
    }

    /// <param name="Setback">From the road's edge to its centre.</param>
    private sealed record Kind(double Length, double Width, double Bottom, double Top, double FreePath, double Setback);
}
