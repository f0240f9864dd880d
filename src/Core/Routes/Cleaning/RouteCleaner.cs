namespace Tiller.Core.Routes.Cleaning;

/// <summary>Turns the points that a team recorded or typed into a line that its vehicle can drive.</summary>
internal static class RouteCleaner
{
    private const int MaxPoints = 1_000_000;

    /// <summary>Beyond this, a double no longer holds a tenth of a millimetre.</summary>
    private const double MaxCoordinate = 1e11;

    public static Route Clean(RawRoute raw, RouteShape shape, Action<string> warn)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(shape.MinRadius);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(shape.Wheelbase);
        var spacing = Math.Min(0.25, shape.Wheelbase / 4);
        if (Array.FindIndex(raw.Points, point => !(point.Length < MaxCoordinate)) is >= 0 and var wild)
        {
            throw new BadInputException(
                raw.Source,
                raw.Place(wild),
                $"{raw.Points[wild]} is not a position in metres."
            );
        }

        var trail = WaypointTrack.Of(raw, grain: shape.MinRadius / 10);
        trail = Jumps.WithoutOutliers(trail, warn);
        trail = BackwardSteps.Remove(trail, shape.MinRadius, warn);
        trail = LoopClosure.Close(trail, shape);
        BackwardSteps.RefuseReversals(trail);
        if (trail.Line.Length > MaxPoints * spacing)
        {
            throw new BadInputException(
                raw.Source,
                $"the route is {trail.Line.Length / 1000:0} km long, and the limit for this vehicle is {MaxPoints * spacing / 1000:0} km. Are the coordinates in metres?"
            );
        }

        var line = Spline.Through(trail.Line, spacing, shape.MinRadius);
        line = Smoother.Smooth(line, shape.MinRadius, shape.Slack).Resampled(spacing);
        line = BendLimiter.Limit(line, shape.MinRadius, raw.Source).Resampled(spacing);
        return RoadWidths.Around(line, trail, shape, warn);
    }
}
