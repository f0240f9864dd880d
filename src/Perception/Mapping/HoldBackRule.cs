using Tiller.Core.Vehicles;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Occupancy;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Mapping;

/// <summary>
/// Keeps a far cell whose heights are in doubt out of the obstacle map, for as long as the car can wait for a nearer
/// look.
/// </summary>
internal sealed class HoldBackRule(HeightUncertainty uncertainty, VehicleSpec vehicle)
{
    /// <summary>A beam that ends in one cell in this many scans meets an upright face.</summary>
    private const int MinHitsOfFace = 4;

    /// <summary>In radians. The next beam above a hit passes within this angle of it.</summary>
    private const double NextBeamAngle = 0.04;

    /// <summary>A cell in doubt is reported once stopping for it takes this share of the brakes.</summary>
    private const double BrakingShare = 0.4;

    /// <summary>In seconds: until those brakes act, with time for late brakes and a late scan.</summary>
    private const double ReactionTime = 0.6;

    /// <summary>In vehicle lengths, added to the stopping distance. It leaves room to steer around.</summary>
    private const double MarginInLengths = 1;

    /// <summary>Call when a cell has been hit. A face under open sky is an obstacle at any height.</summary>
    /// <param name="hitTop">The greatest height of this scan's hits.</param>
    public static void LookAbove(ref OccupancyCell cell, float hitTop, RangeImage image)
    {
        if (cell is not { IsHeldBack: true, Hits: >= MinHitsOfFace })
        {
            return;
        }

        var justAbove = hitTop + LidarResolution.Height;
        var overhead = new VisibilityQuery(justAbove, justAbove + NextBeamAngle * cell.HitRange)
        {
            IgnoresLowerBeams = true,
        };
        cell.IsLowFace = image.EvidenceAt(cell.Point.Position, overhead, out _) == Evidence.Empty;
    }

    public void Apply(Span<OccupancyCell> cells, MotionCompensator motion)
    {
        var stoppingDistance = Kinematics.StoppingDistance(
            Math.Abs(motion.Speed),
            BrakingShare * vehicle.MaxBraking,
            ReactionTime
        );
        var reportWithin = stoppingDistance + MarginInLengths * vehicle.Length;
        foreach (ref var cell in cells)
        {
            // What has been reported stays, or braking for it would shorten the stopping distance and hide it again.
            var mayWait =
                !cell.WasInObstacle
                && !cell.IsLowFace
                && (cell.Point.Position - motion.Origin).LengthSquared > reportWithin * reportWithin;
            cell.IsHeldBack = mayWait && uncertainty.IsDoubtful(cell.Point.Bottom, cell.Point.Top, cell.HitRange);
        }
    }
}
