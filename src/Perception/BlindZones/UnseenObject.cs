using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.BlindZones;

/// <summary>
/// An object that went into the blind zone, and its reachable set: the cells of a grid in the map frame where it may
/// be. The set grows with time, and loses the cells that the beams reach.
/// </summary>
internal sealed class UnseenObject(BlindZone zone)
{
    /// <summary>For a car, this makes a cell about as wide as a dog.</summary>
    private const double CellsPerVehicleWidth = 7;

    /// <summary>In m/s: a dog's trot. The set grows at least this fast while the car waits.</summary>
    private const double MinSpreadSpeed = 3;

    /// <summary>In seconds. While the car moves, the object's path is covered for at most this long ahead.</summary>
    private const double MaxLookAhead = 1.5;

    /// <summary>In seconds. The limit of that time plus the time since the last scan, which may be long.</summary>
    private const double MaxPathTime = 2 * MaxLookAhead;

    /// <summary>In seconds. For this long after it was lost, it is also reported with its last velocity.</summary>
    private const double MaxCoastTime = 2;

    /// <summary>In cells. An outline keeps this gap to the body, or it would count as a collision.</summary>
    private const double BodyGapInCells = 0.25;

    private const int SideCount = 4;

    /// <summary>Relative to a cell's centre, in cells.</summary>
    private static readonly Vec2[] CellCorners = [new(-0.5, -0.5), new(0.5, -0.5), new(-0.5, 0.5), new(0.5, 0.5)];

    private readonly HashSet<(int X, int Y)> cells = [];
    private readonly List<(int X, int Y)> cellsBeforeStep = [];
    private readonly List<CellPoint> corners = [];
    private readonly int?[] pieceIds = new int?[SideCount];
    private readonly double cellSize = zone.Vehicle.Width / CellsPerVehicleWidth;

    /// <summary>In metres. How far it may have moved beyond the cells, which grow only by whole cells.</summary>
    private double pendingSpread;

    private int? coastingId;

    /// <summary>Each side of the car gets its own convex piece, so that no piece overlaps the body.</summary>
    private enum CarSide
    {
        Front,
        Rear,
        Left,
        Right,
    }

    public required double Top { get; init; }

    public required double FirstSeen { get; init; }

    public required double LastSeen { get; init; }

    public required double LastMoved { get; init; }

    /// <summary>When it was last seen; zero if that is not known.</summary>
    public Vec2 Velocity { get; init; }

    /// <summary>Where it would be if it had kept that velocity.</summary>
    public Vec2 PredictedCentre { get; set; }

    /// <summary>Its last outline, relative to its centre.</summary>
    public Vec2[] Shape { get; init; } = [];

    /// <summary>All the ground where it could be has been seen empty, or has been left behind.</summary>
    public bool IsRuledOut => cells.Count == 0;

    /// <summary>Adds the cells that an outline touches.</summary>
    public void AddRegion(ReadOnlySpan<Vec2> outline)
    {
        var bounds = Bounds.Of(outline);
        var min = CellOf(bounds.Min);
        var max = CellOf(bounds.Max);
        var halfDiagonal = cellSize / Math.Sqrt(2);
        for (var x = min.X; x <= max.X; x++)
        {
            for (var y = min.Y; y <= max.Y; y++)
            {
                if (Polygon.Distance(outline, CentreOf((x, y))) <= halfDiagonal)
                {
                    cells.Add((x, y));
                }
            }
        }
    }

    /// <summary>Takes over one of its own pieces from an earlier map.</summary>
    public void Restore(Obstacle piece, int index)
    {
        if (piece.IsMoving)
        {
            coastingId = piece.Id;
            return;
        }

        AddRegion(piece.Outline);
        pieceIds[index % SideCount] = piece.Id;
    }

    public double DistanceTo(Vec2 position) =>
        IsRuledOut ? double.PositiveInfinity : cells.Min(cell => CentreOf(cell).DistanceTo(position));

    /// <param name="interval">The seconds since the last scan.</param>
    public void Predict(double interval)
    {
        if (zone.IsCarMoving)
        {
            GrowAlongPath(interval);
        }
        else
        {
            GrowInAllDirections(interval);
        }

        PredictedCentre += Velocity * interval;
        cells.RemoveWhere(cell => !MayBeAt(CentreOf(cell)));
    }

    public void AddObstacles(ObstacleIdAllocator ids, List<Obstacle> obstacles)
    {
        for (var side = 0; side < SideCount; side++)
        {
            var outline = OutlineOn((CarSide)side);
            if (outline.Length > 0)
            {
                var id = ids.Claim(pieceIds[side]);
                pieceIds[side] = id;
                obstacles.Add(ToObstacle(id, outline));
            }
        }

        if (CoastingOutline() is { } predicted)
        {
            coastingId = ids.Claim(coastingId);
            obstacles.Add(ToObstacle(coastingId.Value, predicted) with { Velocity = Velocity });
        }
    }

    private static CarSide SideOf(Vec2 local, VehicleSpec vehicle)
    {
        if (local.X > vehicle.Nose)
        {
            return CarSide.Front;
        }

        if (local.X < -vehicle.RearOverhang)
        {
            return CarSide.Rear;
        }

        return local.Y > 0 ? CarSide.Left : CarSide.Right;
    }

    private Obstacle ToObstacle(int id, Vec2[] outline) =>
        new(id, outline, ConvexHull.Box(outline), 0, Top)
        {
            FirstSeen = FirstSeen,
            LastSeen = LastSeen,
            LastMoved = LastMoved,
            Unseen = true,
        };

    /// <summary>
    /// Where it is if it has kept its velocity; null once that is too old. The cells leave out the ground beside a
    /// moving car. Without this outline, a car that was braking for the object would drive on, and the object would run
    /// into its side.
    /// </summary>
    private Vec2[]? CoastingOutline()
    {
        var hasRecentVelocity = Velocity != default && zone.Image.Time - LastSeen < MaxCoastTime;
        if (!hasRecentVelocity || !zone.IsCarMoving || !zone.Hides(PredictedCentre, Top))
        {
            return null;
        }

        var outline = Array.ConvertAll(Shape, corner => corner + PredictedCentre);
        return Array.TrueForAll(outline, corner => zone.DistanceFromBody(corner) > 0) ? outline : null;
    }

    private Vec2[] OutlineOn(CarSide side)
    {
        var pose = zone.Image.Motion.Pose;
        corners.Clear();
        foreach (var cell in cells)
        {
            var centre = CentreOf(cell);
            var local = pose.ToLocal(centre);
            if (SideOf(local, zone.Vehicle) == side && !zone.IsBeingPassed(centre))
            {
                foreach (var offset in CellCorners)
                {
                    var corner = MoveClearOfBody(local + offset * cellSize, side);
                    corners.Add(new(pose.ToMap(corner), 0, 0));
                }
            }
        }

        return corners.Count == 0 ? [] : ConvexHull.Of(CollectionsMarshal.AsSpan(corners));
    }

    private Vec2 MoveClearOfBody(Vec2 local, CarSide side)
    {
        var vehicle = zone.Vehicle;
        var gap = cellSize * BodyGapInCells;
        return side switch
        {
            CarSide.Front => local with { X = Math.Max(local.X, vehicle.Nose + gap) },
            CarSide.Rear => local with { X = Math.Min(local.X, -vehicle.RearOverhang - gap) },
            CarSide.Left => local with { Y = Math.Max(local.Y, vehicle.Width / 2 + gap) },
            _ => local with { Y = Math.Min(local.Y, -vehicle.Width / 2 - gap) },
        };
    }

    /// <summary>Adds its predicted path, up to where it would be when the car is level with it.</summary>
    private void GrowAlongPath(double interval)
    {
        var carSpeed = Math.Abs(zone.Image.Motion.Speed);
        var timeUntilLevel = Math.Clamp(zone.DistanceAhead(PredictedCentre) / carSpeed, 0, MaxLookAhead);
        var travel = Velocity * Math.Min(interval + timeUntilLevel, MaxPathTime);
        if (!zone.IsWithinRadius(PredictedCentre) || travel == default)
        {
            return;
        }

        var steps = (int)Math.Ceiling(travel.Length / cellSize);
        for (var step = 0; step <= steps; step++)
        {
            var position = PredictedCentre + travel * ((double)step / steps);
            if (zone.Hides(position, Top) && !zone.IsBeingPassed(position))
            {
                cells.Add(CellOf(position));
            }
        }
    }

    /// <summary>A flood fill of the blind zone, one cell at a time.</summary>
    private void GrowInAllDirections(double interval)
    {
        pendingSpread += Math.Max(MinSpreadSpeed, Velocity.Length) * interval;
        while (pendingSpread >= cellSize)
        {
            cellsBeforeStep.Clear();
            cellsBeforeStep.AddRange(cells);
            foreach (var cell in cellsBeforeStep)
            {
                AddHiddenNeighbours(cell);
            }

            var isZoneFilled = cells.Count == cellsBeforeStep.Count;
            pendingSpread = isZoneFilled ? 0 : pendingSpread - cellSize;
        }
    }

    private void AddHiddenNeighbours((int X, int Y) cell)
    {
        for (var y = cell.Y - 1; y <= cell.Y + 1; y++)
        {
            for (var x = cell.X - 1; x <= cell.X + 1; x++)
            {
                if (!cells.Contains((x, y)) && zone.Hides(CentreOf((x, y)), Top))
                {
                    cells.Add((x, y));
                }
            }
        }
    }

    /// <summary>The position is in the blind zone, or is near the car and occluded by something else.</summary>
    private bool MayBeAt(Vec2 position)
    {
        if (zone.Hides(position, Top))
        {
            return true;
        }

        return zone.IsWithinRadius(position)
            && zone.DistanceFromBody(position) > 0
            && zone.Image.EvidenceAt(position, 0, Top) == Evidence.Unknown;
    }

    private (int X, int Y) CellOf(Vec2 position) =>
        ((int)Math.Floor(position.X / cellSize), (int)Math.Floor(position.Y / cellSize));

    private Vec2 CentreOf((int X, int Y) cell) => new Vec2(cell.X + 0.5, cell.Y + 0.5) * cellSize;
}
