namespace Tiller.Planning.HybridAStar;

/// <summary>
/// How much one search asks for. Levels are tried in order, so that a tight way is taken only where no roomy one is
/// found.
/// </summary>
/// <param name="MarginWidths">The margin beyond the minimum clearance, in vehicle widths.</param>
/// <param name="CurvatureShare">Of the maximum curvature, to plan with; the rest is left for the tracker.</param>
/// <param name="StepLengths">The length of a full move, in vehicle lengths.</param>
/// <param name="MaxCusps">How many changes of gear a way may have.</param>
/// <param name="MaxEffort">When to give up, in collision tests.</param>
internal sealed record SearchLevel(
    double MarginWidths,
    double CurvatureShare,
    double StepLengths,
    int MaxCusps,
    long MaxEffort
)
{
    public static IReadOnlyList<SearchLevel> OnOpenGround { get; } =
    [
        new(MarginWidths: 0.14, CurvatureShare: 0.9, StepLengths: 0.35, MaxCusps: 4, MaxEffort: 600_000),
        new(MarginWidths: 0.05, CurvatureShare: 0.93, StepLengths: 0.25, MaxCusps: 8, MaxEffort: 1_500_000),
        new(MarginWidths: 0.007, CurvatureShare: 0.97, StepLengths: 0.2, MaxCusps: 40, MaxEffort: 8_000_000),
    ];

    /// <summary>
    /// For a car that is wedged in its bay already. The two trees would meet only outside it, and send the car out to
    /// start again.
    /// </summary>
    public static IReadOnlyList<SearchLevel> InBay { get; } =
    [OnOpenGround[^1] with { RangeLengths = 0.25, ToleranceShare = 0.7, MaxEffort = 3_000_000 }, .. OnOpenGround];

    /// <summary>At speed, a turn at the maximum curvature would slow the car to a crawl.</summary>
    public static IReadOnlyList<SearchLevel> OnRoad { get; } =
    [new(MarginWidths: 0.25, CurvatureShare: 0.2, StepLengths: 0.8, MaxCusps: 0, MaxEffort: 100_000), .. OnOpenGround];

    /// <summary>
    /// How far from the goal the rear axle may go, in vehicle lengths. With a limit, only the car's tree grows.
    /// </summary>
    public double RangeLengths { get; init; } = double.PositiveInfinity;

    /// <summary>The share of the goal's tolerances that a plan may use up; the rest is for the tracker.</summary>
    public double ToleranceShare { get; init; } = 0.4;
}
