namespace Tiller.Core.Routes.Cleaning;

/// <summary>Turns the points that a team recorded or typed into a line that its vehicle can drive.</summary>
internal static class RouteCleaner
{
    /// <summary>Bounds the memory and the time that cleaning takes.</summary>
    private const int MaxPoints = 1_000_000;

    /// <summary>In metres. Beyond this, a double no longer holds a tenth of a millimetre.</summary>
    private const double MaxCoordinate = 1e11;

    /// <summary>Metres between the points of the cleaned line, for a full-size vehicle.</summary>
    private const double MaxSpacing = 0.25;

    /// <summary>A small vehicle gets closer points, as a path for it needs.</summary>
    private const double MinPointsPerWheelbase = 4;

    /// <summary>Raw points that are denser than this, in points per turning radius, are merged.</summary>
    private const double MaxRawPointsPerRadius = 10;

    public static Route Clean(RawRoute raw, RouteShape shape, Action<string> warn)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(shape.MinRadius);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(shape.Wheelbase);
        var spacing = Math.Min(MaxSpacing, shape.Wheelbase / MinPointsPerWheelbase);
        RefuseHugeCoordinates(raw);

        // Choose the raw points to keep.
        var track = WaypointTrack.Of(raw, mergeDistance: shape.MinRadius / MaxRawPointsPerRadius);
        track = JumpFilter.WithoutOutliers(track, warn);
        track = BackwardStepFilter.Remove(track, shape.MinRadius, warn);
        track = LoopClosure.Close(track, shape);
        BackwardStepFilter.RefuseReversals(track);
        RefuseExcessLength(track, maxLength: MaxPoints * spacing);

        // Fit a drivable line to them.
        var line = HermiteSpline.Through(track.Line, spacing, shape.MinRadius);
        line = WhittakerSmoother.Smooth(line, shape.MinRadius, shape.Slack).Resampled(spacing);
        line = BendLimiter.Limit(line, shape.MinRadius, raw.Source).Resampled(spacing);
        return RoadWidths.Around(line, track, shape, warn);
    }

    private static void RefuseHugeCoordinates(RawRoute raw)
    {
        var index = Array.FindIndex(raw.Points, point => !point.IsFinite || point.Length >= MaxCoordinate);
        if (index >= 0)
        {
            throw raw.Fault(index, $"{raw.Points[index]} is not a position in metres.");
        }
    }

    private static void RefuseExcessLength(WaypointTrack track, double maxLength)
    {
        if (track.Line.Length > maxLength)
        {
            throw new BadInputException(
                track.Raw.Source,
                $"the route is {track.Line.Length / 1000:0} km long, "
                    + $"and the limit for this vehicle is {maxLength / 1000:0} km. Are the coordinates in metres?"
            );
        }
    }
}
