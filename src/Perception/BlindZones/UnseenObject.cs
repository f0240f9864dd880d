using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.BlindZones;

/// <summary>
/// Something that went into the blind zone, and the cells of a grid in the map frame where it may be.
/// </summary>
internal sealed class UnseenObject(BlindZone zone)
{
    /// <summary>A cell is about as wide as a dog beside a car.</summary>
    private const double CellsPerVehicleWidth = 7;

    /// <summary>
    /// How fast its place becomes unsure while the car stands, in m/s, unless it was seen to go faster.
    /// </summary>
    private const double TrottingSpeed = 3;

    /// <summary>While the car moves, its path is covered for at most this many seconds ahead.</summary>
    private const double LookAhead = 1.5;

    /// <summary>For this many seconds after it was lost, a moving car is also told of its last velocity.</summary>
    private const double CoastTime = 2;

    /// <summary>The sides of the car. Each has a convex piece of its own, so that none overlaps the body.</summary>
    private const int Front = 0,
        Rear = 1,
        Left = 2,
        Right = 3,
        Sides = 4;

    private readonly HashSet<(int X, int Y)> cells = [];
    private readonly List<(int X, int Y)> edge = [];
    private readonly List<CellPoint> corners = [];
    private readonly int?[] pieceIds = new int?[Sides];
    private readonly double cellSize = zone.Vehicle.Width / CellsPerVehicleWidth;

    /// <summary>How far it may have walked beyond the cells, in metres.</summary>
    private double spread;

    private int? coastingId;

    public required double Top { get; init; }

    public required double FirstSeen { get; init; }

    public required double LastSeen { get; init; }

    public required double LastMoved { get; init; }

    /// <summary>As it went out of sight; zero if that is not known.</summary>
    public Vec2 Velocity { get; init; }

    /// <summary>Where it would be if it had kept that velocity.</summary>
    public Vec2 Expected { get; set; }

    /// <summary>Its last outline, about <see cref="Expected"/>.</summary>
    public Vec2[] Shape { get; init; } = [];

    /// <summary>All the ground where it could be has been seen empty, or left behind.</summary>
    public bool IsRuledOut => cells.Count == 0;

    /// <summary>Adds the cells that an outline touches.</summary>
    public void Cover(ReadOnlySpan<Vec2> outline)
    {
        var bounds = Bounds.Of(outline, new(1, 0));
        var least = CellOf(bounds.Min);
        var most = CellOf(bounds.Max);
        for (var x = least.X; x <= most.X; x++)
        {
            for (var y = least.Y; y <= most.Y; y++)
            {
                if (Polygon.Distance(outline, CentreOf((x, y))) <= cellSize / Math.Sqrt(2))
                {
                    cells.Add((x, y));
                }
            }
        }
    }

    /// <summary>Takes over one piece of itself from an earlier map.</summary>
    public void Restore(Obstacle piece, int index)
    {
        if (piece.IsMoving)
        {
            coastingId = piece.Id;
            return;
        }

        Cover(piece.Outline);
        pieceIds[index % Sides] = piece.Id;
    }

    public double DistanceTo(Vec2 place) =>
        IsRuledOut ? double.PositiveInfinity : cells.Min(cell => CentreOf(cell).DistanceTo(place));

    public void Advance(double interval)
    {
        if (zone.CarMoves)
        {
            FollowPath(interval);
        }
        else
        {
            Spread(interval);
        }

        Expected += Velocity * interval;
        cells.RemoveWhere(cell => !MayHold(CentreOf(cell)));
    }

    public void Describe(ObstacleIdAllocator ids, List<Obstacle> obstacles)
    {
        for (var side = 0; side < Sides; side++)
        {
            var outline = Outline(side);
            if (outline.Length > 0)
            {
                var id = ids.Claim(pieceIds[side]);
                pieceIds[side] = id;
                obstacles.Add(Piece(id, outline));
            }
        }

        if (Coasting() is { } expected)
        {
            coastingId = ids.Claim(coastingId);
            obstacles.Add(Piece(coastingId.Value, expected) with { Velocity = Velocity });
        }
    }

    private static int SideOf(Vec2 local, VehicleSpec vehicle) =>
        local.X > vehicle.Nose ? Front
        : local.X < -vehicle.RearOverhang ? Rear
        : local.Y > 0 ? Left
        : Right;

    private Obstacle Piece(int id, Vec2[] outline) =>
        new(id, outline, ConvexHull.Box(outline), 0, Top)
        {
            FirstSeen = FirstSeen,
            LastSeen = LastSeen,
            LastMoved = LastMoved,
            Unseen = true,
        };

    /// <summary>
    /// Where it is if it has kept its velocity; null once that is stale. The cells leave out the car's flanks, so
    /// without this a car that was braking for it would drive on, and it would run into the side.
    /// </summary>
    private Vec2[]? Coasting()
    {
        var isFresh = Velocity != default && zone.View.Path.Time - LastSeen < CoastTime;
        if (!isFresh || !zone.CarMoves || !zone.Hides(Expected, Top))
        {
            return null;
        }

        var outline = Array.ConvertAll(Shape, corner => corner + Expected);
        return Array.TrueForAll(outline, corner => zone.DistanceFromBody(corner) > 0) ? outline : null;
    }

    private Vec2[] Outline(int side)
    {
        var pose = zone.View.Path.Pose;
        var vehicle = zone.Vehicle;
        corners.Clear();
        foreach (var cell in cells)
        {
            var centre = CentreOf(cell);
            var local = pose.ToLocal(centre);
            if (SideOf(local, vehicle) == side && !zone.IsBeingPassed(centre))
            {
                for (var corner = 0; corner < 4; corner++)
                {
                    var offset = new Vec2(corner % 2 - 0.5, corner / 2 - 0.5) * cellSize;
                    corners.Add(new(pose.ToMap(ClearOfBody(local + offset, side)), 0, 0));
                }
            }
        }

        return corners.Count == 0 ? [] : ConvexHull.Of(CollectionsMarshal.AsSpan(corners));
    }

    /// <summary>An outline that touched the body would read as a collision.</summary>
    private Vec2 ClearOfBody(Vec2 local, int side)
    {
        var vehicle = zone.Vehicle;
        var gap = cellSize / 4;
        return side switch
        {
            Front => local with { X = Math.Max(local.X, vehicle.Nose + gap) },
            Rear => local with { X = Math.Min(local.X, -vehicle.RearOverhang - gap) },
            Left => local with { Y = Math.Max(local.Y, vehicle.Width / 2 + gap) },
            _ => local with { Y = Math.Min(local.Y, -vehicle.Width / 2 - gap) },
        };
    }

    /// <summary>Covers the way that it was going, up to where it would be when the car draws level.</summary>
    private void FollowPath(double interval)
    {
        var untilLevel = Math.Clamp(zone.DistanceAhead(Expected) / Math.Abs(zone.View.Path.Speed), 0, LookAhead);
        var travel = Velocity * Math.Min(interval + untilLevel, 2 * LookAhead);
        if (zone.IsNear(Expected) && travel != default)
        {
            var steps = (int)Math.Ceiling(travel.Length / cellSize);
            for (var step = 0; step <= steps; step++)
            {
                var place = Expected + travel * ((double)step / steps);
                if (zone.Hides(place, Top) && !zone.IsBeingPassed(place))
                {
                    cells.Add(CellOf(place));
                }
            }
        }
    }

    private void Spread(double interval)
    {
        spread += Math.Max(TrottingSpeed, Velocity.Length) * interval;
        for (; spread >= cellSize; spread -= cellSize)
        {
            edge.Clear();
            edge.AddRange(cells);
            foreach (var cell in edge)
            {
                for (var neighbour = 0; neighbour < 9; neighbour++)
                {
                    var next = (cell.X + neighbour % 3 - 1, cell.Y + neighbour / 3 - 1);
                    if (!cells.Contains(next) && zone.Hides(CentreOf(next), Top))
                    {
                        cells.Add(next);
                    }
                }
            }

            if (cells.Count == edge.Count)
            {
                spread = 0;
                return;
            }
        }
    }

    /// <summary>The place is in the blind zone, or has left it behind something else.</summary>
    private bool MayHold(Vec2 place) =>
        zone.Hides(place, Top)
        || (
            zone.IsNear(place)
            && zone.DistanceFromBody(place) > 0
            && zone.View.EvidenceAt(place, 0, Top) == Evidence.Unknown
        );

    private (int X, int Y) CellOf(Vec2 place) =>
        ((int)Math.Floor(place.X / cellSize), (int)Math.Floor(place.Y / cellSize));

    private Vec2 CentreOf((int X, int Y) cell) => new Vec2(cell.X + 0.5, cell.Y + 0.5) * cellSize;
}
