namespace Tiller.Planning.HybridAStar;

/// <summary>
/// How much one search asks for. They are tried in order, so that a tight way is taken only where no roomy one is
/// found.
/// </summary>
/// <param name="Room">The margin beyond the stack's least clearance, in vehicle widths.</param>
/// <param name="Lock">The share of the greatest curvature to plan with; the rest is left for the tracker.</param>
/// <param name="Step">The length of a full move, in vehicle lengths.</param>
/// <param name="MaxCusps">How many changes of gear a tree may hold in a row.</param>
/// <param name="MaxEffort">When to give up, in collision tests.</param>
internal sealed record Attempt(double Room, double Lock, double Step, int MaxCusps, long MaxEffort)
{
    public static IReadOnlyList<Attempt> OnOpenGround { get; } =
    [
        new(Room: 0.14, Lock: 0.9, Step: 0.35, MaxCusps: 4, MaxEffort: 600_000),
        new(Room: 0.05, Lock: 0.93, Step: 0.25, MaxCusps: 8, MaxEffort: 1_500_000),
        new(Room: 0.007, Lock: 0.97, Step: 0.2, MaxCusps: 40, MaxEffort: 8_000_000),
    ];

    /// <summary>
    /// For a car that is wedged in its bay already. The two trees would meet only outside it, and send the car out to
    /// start again.
    /// </summary>
    public static IReadOnlyList<Attempt> InBay { get; } =
    [OnOpenGround[^1] with { Reach = 0.25, ToleranceShare = 0.7, MaxEffort = 3_000_000 }, .. OnOpenGround];

    /// <summary>At speed, a turn at full lock would slow the car to a crawl.</summary>
    public static IReadOnlyList<Attempt> OnRoad { get; } =
    [new(Room: 0.25, Lock: 0.2, Step: 0.8, MaxCusps: 0, MaxEffort: 100_000), .. OnOpenGround];

    /// <summary>
    /// How far from the goal the rear axle may go, in vehicle lengths. With a limit, only the car's tree grows.
    /// </summary>
    public double Reach { get; init; } = double.PositiveInfinity;

    /// <summary>The share of the goal's tolerances that a plan may use up; the rest is for the tracker.</summary>
    public double ToleranceShare { get; init; } = 0.4;
}
