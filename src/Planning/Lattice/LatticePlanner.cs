using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Lattice;

/// <summary>
/// Weighs candidates to 15 offsets from the route and takes the lightest. A candidate is a chain of polynomials
/// of several lengths, so that one plan can pass an obstacle, return, and pass the next on the other side.
/// </summary>
internal sealed class LatticePlanner : IPlanner
{
    private readonly LatticeSettings settings;
    private readonly LatticeGrid grid;
    private readonly LatticeSearch search;
    private readonly CrossSection here;

    public LatticePlanner(LatticeSettings settings, VehicleSpec vehicle)
    {
        (this.settings, grid, here) = (settings, new(vehicle), new(vehicle));
        search = new(grid);
    }

    public Proposal Plan(Scene scene)
    {
        if (scene.Road is not { } road)
        {
            return new(null, "the lattice planner needs a route");
        }

        // Where the candidates begin, in the route's frame.
        var startPoint = scene.Start();
        var place = road.Route.Project(startPoint.Pose.Position, road.Car.Station, scene.Vehicle.Wheelbase);
        here.MoveTo(road.Route, place.Station);
        var start = Lateral.Of(startPoint, here.Route, place.Offset);

        // Weigh them all.
        var margins = Margins.For(scene, settings);
        grid.Build(scene, road, place.Station, margins);
        var furthest = search.Run(new(settings, scene, grid, margins, here, start), place.Station, start);
        if (furthest < 0)
        {
            return new(null, "the road is blocked");
        }

        // Before a blockage, swerving gains a few metres and leaves the car askew: wait in lane instead.
        var blocked = furthest < grid.Layers.Length - 1;
        var layer = blocked ? LayerToWaitAt(furthest) : furthest;
        var path = Sample(road.Route, search.ChainTo(layer, LightestIn(layer)), grid.Layers[furthest].Station);
        return new(path, blocked ? "the road is blocked" : null) { Candidates = Candidates(road.Route, layer) };
    }

    private int LayerToWaitAt(int furthest) =>
        furthest > 0 && double.IsFinite(search.WeightOf(furthest - 1, LightestIn(furthest - 1)))
            ? furthest - 1
            : furthest;

    private int LightestIn(int layer) =>
        Enumerable.Range(0, LatticeGrid.OffsetCount).MinBy(index => search.WeightOf(layer, index));

    private DrivePath Sample(Route route, List<Quintic> chain, double endStation) =>
        new(Points(route, chain, endStation, grid.SectionSpacing / 2));

    /// <summary>
    /// Points stand at fixed stations, like the layers, so that the speeds they get do not flicker between cycles.
    /// </summary>
    private static IEnumerable<PathPoint> Points(Route route, List<Quintic> chain, double endStation, double step)
    {
        yield return chain[0].At(chain[0].StartStation).On(route.At(chain[0].StartStation));
        var piece = 0;
        for (var i = Math.Floor(chain[0].StartStation / step + 0.1) + 1; i * step < endStation + step / 2; i++)
        {
            while (piece < chain.Count - 1 && chain[piece].EndStation < i * step)
            {
                piece++;
            }

            yield return chain[piece].At(i * step).On(route.At(i * step));
        }
    }

    private Candidate[] Candidates(Route route, int layer) =>
        [
            .. Enumerable
                .Range(0, LatticeGrid.OffsetCount)
                .Where(index => double.IsFinite(search.WeightOf(layer, index)))
                .Select(index => new Candidate(
                    [
                        .. Points(route, search.ChainTo(layer, index), grid.Layers[layer].Station, grid.LayerSpacing)
                            .Select(point => point.Pose.Position),
                    ],
                    search.WeightOf(layer, index)
                )),
        ];
}
