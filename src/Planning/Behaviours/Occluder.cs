using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>The pieces of one car, wall or hedge that may be tall enough to hide a child, nearest first.</summary>
internal sealed class Occluder
{
    /// <summary>
    /// What is at least this wide, in metres, may be the end of a car whose length does not show yet.
    /// </summary>
    public const double MinParkedCarWidth = 1.4;

    /// <summary>
    /// What the LiDAR has hit this high, in metres, may be as tall as a child between two of its beams.
    /// </summary>
    private const double MinHeight = 0.8;

    /// <summary>
    /// Beyond this distance, in metres, one beam may be all that hits a car, and on a slope it may hit low. So the
    /// height of something as wide as a car is not known yet.
    /// </summary>
    private const double SingleBeamDistance = 18;

    /// <summary>A trace that is lower than this, in metres, is on a kerb or on the ground.</summary>
    private const double MinBumperHeight = 0.3;

    /// <summary>The angle between two firings of the LiDAR, in radians: 0.2°.</summary>
    private const double AzimuthStep = 0.0035;

    /// <summary>A gap shorter than this, in metres, has no room for a child. The pieces beside it are joined.</summary>
    private const double MinHidingGap = 0.6;

    /// <summary>In metres. Pieces that are further apart are separate things, such as the posts of a row.</summary>
    private const double MaxBridgedGap = 3;

    /// <summary>
    /// In metres. The height near the end is judged over this length, so that one tree does not set it.
    /// </summary>
    private const double HeightWindow = 12;

    /// <summary>
    /// In metres. So much is added until a beam has passed over it. A guard rail is then still a rail.
    /// </summary>
    private const double UnseenHeight = 0.15;

    /// <summary>In metres. Even a single return stands for this much of a wall.</summary>
    private const double MinPieceLength = 0.3;

    private readonly List<FrenetObstacle> pieces;

    private Occluder(FrenetObstacle first) => pieces = [first];

    public double Rear => pieces[0].Rear;

    /// <summary>Across the road, of its near end, in metres.</summary>
    public double FaceWidth
    {
        get
        {
            var face = pieces.FindAll(piece => piece.Rear < Rear + MinHidingGap);
            return face.Max(piece => piece.Left) - face.Min(piece => piece.Right);
        }
    }

    public FrenetObstacle EndPiece => pieces.MaxBy(piece => piece.Front)!;

    /// <summary>Groups those of the static obstacles that are tall enough.</summary>
    public static List<Occluder> Among(List<FrenetObstacle> staticObstacles, Scene scene)
    {
        List<Occluder> occluders = [];
        var tallPieces = staticObstacles.Where(other => MayBeTall(other, staticObstacles, scene));
        foreach (var piece in tallPieces.OrderBy(piece => piece.Rear))
        {
            var maxGap = MaxGapBefore(piece, scene);
            if (occluders.FindLast(occluder => occluder.Adjoins(piece, maxGap)) is { } adjoining)
            {
                adjoining.pieces.Add(piece);
            }
            else
            {
                occluders.Add(new(piece));
            }
        }

        return occluders;
    }

    /// <summary>
    /// The beams meet a wall at a flat angle, so its returns thin out and the wall seems to end some way ahead.
    /// At a range r and a lateral distance d they lie r² / d times the azimuth step apart.
    /// </summary>
    public static double ReturnSpacingAt(double station, double right, double left, Scene scene)
    {
        var sensorInMap = scene.Ego.Pose.ToMap(new(scene.Vehicle.Lidar.X, scene.Vehicle.Lidar.Y));
        var sensor = scene.Road!.Route.At(station).Pose.ToLocal(sensorInMap);
        var rangeSquared = sensor.X * sensor.X;
        var lateralDistance = Math.Max(sensor.Y - left, right - sensor.Y);
        return lateralDistance > 0 ? rangeSquared * AzimuthStep / lateralDistance : double.PositiveInfinity;
    }

    /// <summary>A long wall may change its offset, so only its last pieces show where its end is.</summary>
    public (double Right, double Left) OffsetsOfEnd()
    {
        var lastPieces = PiecesWithin(RoadUsers.CarLength);
        return (lastPieces.Min(piece => piece.Right), lastPieces.Max(piece => piece.Left));
    }

    /// <summary>The height that half of the length near the end reaches, in metres.</summary>
    public double TypicalHeight()
    {
        static double LengthOf(FrenetObstacle piece) => Math.Max(MinPieceLength, piece.Front - piece.Rear);

        var tallestFirst = PiecesWithin(HeightWindow).OrderByDescending(HeightOf).ToList();
        var lengthLeft = tallestFirst.Sum(LengthOf) / 2;
        foreach (var piece in tallestFirst)
        {
            lengthLeft -= LengthOf(piece);
            if (lengthLeft <= 0)
            {
                return HeightOf(piece);
            }
        }

        return HeightOf(tallestFirst[^1]);
    }

    /// <summary>Far along a hedge, the one beam that hits it is lower than its top.</summary>
    private static double HeightOf(FrenetObstacle piece) =>
        (piece.Obstacle.BulkTop ?? piece.Obstacle.Top) + (piece.Obstacle.MayBeTaller ? UnseenHeight : 0);

    private static bool MayBeTall(FrenetObstacle other, List<FrenetObstacle> all, Scene scene)
    {
        var mayBeEndOfCar =
            other.Obstacle is { MayBeTaller: true, Top: >= MinBumperHeight }
            && scene.DistanceFromNose(other.Rear) > SingleBeamDistance
            && WidthOfFace(other, all) >= MinParkedCarWidth;
        return (other.Obstacle.Top >= MinHeight || mayBeEndOfCar) && !other.Obstacle.Unseen;
    }

    /// <summary>The end of one car may come as several pieces side by side.</summary>
    private static double WidthOfFace(FrenetObstacle piece, List<FrenetObstacle> all)
    {
        var face = all.FindAll(other =>
            Math.Abs(other.Rear - piece.Rear) < MinHidingGap
            && other.Obstacle.Top >= MinBumperHeight
            && other.Overlaps(piece.Right, piece.Left, MinHidingGap / 2)
        );
        return face.Max(other => other.Left) - face.Min(other => other.Right);
    }

    /// <summary>Far along a wall, its pieces are single returns, and the gaps between them are not real.</summary>
    private static double MaxGapBefore(FrenetObstacle piece, Scene scene)
    {
        var isSliver = piece.Left - piece.Right < MinParkedCarWidth;
        var spacing = isSliver ? ReturnSpacingAt(piece.Rear, piece.Right, piece.Left, scene) : 0;
        return Math.Min(MinHidingGap + spacing, MaxBridgedGap);
    }

    /// <summary>Behind the end of a car, a gap may well be real, so it is not bridged as a wall's is.</summary>
    private bool Adjoins(FrenetObstacle later, double maxGapOfWall)
    {
        bool IsWithin(double maxGap) =>
            pieces.Exists(earlier =>
                later.Rear < earlier.Front + maxGap && later.Overlaps(earlier.Right, earlier.Left, MinHidingGap / 2)
            );

        return IsWithin(maxGapOfWall) && (FaceWidth < MinParkedCarWidth || IsWithin(MinHidingGap));
    }

    private List<FrenetObstacle> PiecesWithin(double distanceFromEnd)
    {
        var front = EndPiece.Front;
        return pieces.FindAll(piece => piece.Front > front - distanceFromEnd);
    }
}
