using Tiller.Core.Decisions;
using Tiller.Planning;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// What a node leaves out once its process keeps dying: the plug-in, and a plan that no other node can work from.
/// </summary>
internal static class ColdStart
{
    public static StackSetup WithoutPlugIn(StackSetup setup)
    {
        var planning = setup.Settings.Planning;
        return planning.Planner is null || PlannerCatalogue.BuiltIn.Contains(planning.Planner)
            ? setup
            : setup with
            {
                Settings = setup.Settings with { Planning = planning with { Planner = null } },
            };
    }

    /// <returns>The plan to carry on from; null to carry on from none.</returns>
    public static Plan? SafeToAdopt(PlanInUse used) =>
        used switch
        {
            { Planning: null } => null,
            { Plan.Choice: { } choice } when !PlannerCatalogue.BuiltIn.Contains(choice.Planner) => used.Plan with
            {
                Choice = choice with { Planner = choice.Fallback, Note = NoteOn(choice) },
            },
            _ => used.Plan,
        };

    private static string NoteOn(PlannerChoice choice) =>
        $"{choice.Fallback} drives in place of {choice.Planner}, because this node kept dying";
}
