using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// Works through the attempts on one frozen scene, a slice in each cycle, until one gives a manoeuvre.
/// </summary>
/// <param name="scene">As it was when the work began.</param>
/// <param name="lead">What the car drives meanwhile. The search starts at its end.</param>
/// <param name="goal">Where to.</param>
internal sealed class Deliberation(Scene scene, DrivePath lead, Goal goal)
{
    private readonly Surroundings surroundings = new(scene, lead.Points[^1].Pose, goal.Position);
    private readonly Queue<Attempt> attempts = new(
        scene.Road is not null ? Attempt.OnRoad
        : IsWedgedInBay(scene, goal) ? Attempt.InBay
        : Attempt.OnOpenGround
    );
    private Search? search;

    public DrivePath Lead => lead;

    public bool Failed => search is { Ended: true, Best: null } && attempts.Count == 0;

    public IEnumerable<Candidate> Branches => search?.Branches(30) ?? [];

    /// <returns>Null while there is none yet.</returns>
    public Manoeuvre? Continue(long effort)
    {
        var until = surroundings.Effort + effort;
        while (surroundings.Effort < until && !Failed && search?.Best is null)
        {
            if (search is null || search.Ended)
            {
                var start = lead.Points[^1];
                search = new(
                    scene,
                    surroundings,
                    start.Pose,
                    new(start.Curvature, lead.Length * lead.Direction),
                    goal,
                    attempts.Dequeue()
                );
            }

            search.Run(until);
        }

        return search?.Best is { } moves ? new(lead, moves, search.Margin, scene.Vehicle) : null;
    }

    private static bool IsWedgedInBay(Scene scene, Goal goal) =>
        goal.Yaw is not null
        && scene.Ego.Pose.Position.DistanceTo(goal.Position) < scene.Vehicle.Length / 8
        && scene.Space.Clearance(scene.Ego.Pose, scene.Vehicle.Width) < scene.Vehicle.Width / 10;
}
