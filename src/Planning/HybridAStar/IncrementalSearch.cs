using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// Works through the search levels on one frozen scene, a slice in each cycle, until one gives a manoeuvre.
/// </summary>
/// <param name="scene">As it was when the work began.</param>
/// <param name="committed">What the car drives meanwhile. The search starts at its end.</param>
/// <param name="goal">Where to.</param>
internal sealed class IncrementalSearch(Scene scene, DrivePath committed, Goal goal)
{
    /// <summary>A car within this many vehicle lengths of a parking pose is in its bay.</summary>
    private const double InBayLengths = 0.125;

    /// <summary>It is wedged there if its gap is less than its width over this.</summary>
    private const double WedgedDivisor = 10;

    private const int DisplayedBranches = 30;

    private readonly CollisionIndex index = new(scene, committed.Points[^1].Pose, goal.Position);
    private readonly Queue<SearchLevel> levelsLeft = new(LevelsFor(scene, goal));
    private BidirectionalSearch? search;

    public DrivePath Committed => committed;

    public bool HasFailed => search is { HasEnded: true, Best: null } && levelsLeft.Count == 0;

    public IEnumerable<Candidate> Branches => search?.Branches(DisplayedBranches) ?? [];

    /// <param name="effort">In collision tests.</param>
    /// <returns>Null while there is none yet.</returns>
    public Manoeuvre? Continue(long effort)
    {
        var untilEffort = index.Effort + effort;
        while (index.Effort < untilEffort && !HasFailed && search?.Best is null)
        {
            if (search is null || search.HasEnded)
            {
                var start = committed.Points[^1];
                var arrival = new Move(start.Curvature, committed.Length * committed.Direction);
                search = new(scene, index, start.Pose, arrival, goal, levelsLeft.Dequeue());
            }

            search.Run(untilEffort);
        }

        return search?.Best is { } moves ? new(committed, moves, search.Margin, scene.Vehicle) : null;
    }

    private static IReadOnlyList<SearchLevel> LevelsFor(Scene scene, Goal goal)
    {
        if (scene.Road is not null)
        {
            return SearchLevel.OnRoad;
        }

        var vehicle = scene.Vehicle;
        var isWedgedInBay =
            goal.Yaw is not null
            && scene.Ego.Pose.Position.DistanceTo(goal.Position) < InBayLengths * vehicle.Length
            && scene.Space.Clearance(scene.Ego.Pose, vehicle.Width) < vehicle.Width / WedgedDivisor;
        return isWedgedInBay ? SearchLevel.InBay : SearchLevel.OnOpenGround;
    }
}
