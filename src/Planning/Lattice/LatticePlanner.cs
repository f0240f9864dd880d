using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Lattice;

/// <summary>
/// A state lattice in the route's Frenet frame: it scores candidates to 15 offsets, and takes the cheapest. A candidate
/// is a chain of quintics of several lengths, so that one plan can pass an obstacle, return, and pass the next on the
/// other side.
/// </summary>
internal sealed class LatticePlanner : IPlanner
{
    private const string Blocked = "the road is blocked";

    /// <summary>
    /// In steps. A fixed station nearer than this to the start is skipped, to avoid a tiny first step.
    /// </summary>
    private const double MinFirstStep = 0.1;

    private readonly LatticeSettings settings;
    private readonly LatticeGrid grid;
    private readonly LatticeSearch search;
    private readonly CrossSection atCar = new();

    public LatticePlanner(LatticeSettings settings, VehicleSpec vehicle)
    {
        this.settings = settings;
        grid = new(vehicle);
        search = new(grid);
    }

    public Proposal Plan(Scene scene)
    {
        if (scene.Road is not { } road)
        {
            return new(null, "the lattice planner needs a route");
        }

        var startPoint = scene.Start();
        var place = road.Route.Project(startPoint.Pose.Position, road.Car.Station, scene.Vehicle.Wheelbase);
        atCar.Reset(Footprint.Of(scene), road.Route, place.Station);
        var start = LateralState.Of(startPoint, atCar.Route, place.Offset);

        var margins = LatticeMargins.For(scene, settings);
        grid.Build(scene, road, place.Station, margins);
        var costs = new LatticeCost(settings, scene, grid, margins, atCar, start);
        var furthest = search.Run(costs, place.Station, start);
        if (furthest < 0)
        {
            return new(null, Blocked);
        }

        var isBlocked = furthest < grid.Layers.Length - 1;
        var endLayer = isBlocked ? LayerToWaitAt(furthest) : furthest;
        var chain = search.ChainTo(endLayer, CheapestIn(endLayer));
        var path = new DrivePath(Sample(road.Route, chain, grid.Layers[furthest].Station, grid.SectionSpacing / 2));
        return new(path, isBlocked ? Blocked : null) { Candidates = Candidates(road.Route, endLayer) };
    }

    /// <summary>
    /// Points stand at fixed stations, like the layers, so that the speeds they get do not flicker between cycles.
    /// </summary>
    private static IEnumerable<PathPoint> Sample(Route route, List<Quintic> chain, double endStation, double step)
    {
        var startStation = chain[0].StartStation;
        yield return chain[0].At(startStation).ToMap(route.At(startStation));

        var edge = 0;
        for (var i = Math.Floor(startStation / step + MinFirstStep) + 1; i * step < endStation + step / 2; i++)
        {
            var station = i * step;
            while (edge < chain.Count - 1 && chain[edge].EndStation < station)
            {
                edge++;
            }

            yield return chain[edge].At(station).ToMap(route.At(station));
        }
    }

    /// <summary>
    /// Before a blockage, swerving gains a few metres and leaves the car at an angle. One layer earlier it can wait in
    /// its lane.
    /// </summary>
    private int LayerToWaitAt(int furthest)
    {
        var before = furthest - 1;
        return before >= 0 && double.IsFinite(search.CostTo(before, CheapestIn(before))) ? before : furthest;
    }

    private int CheapestIn(int layer) =>
        Enumerable.Range(0, LatticeGrid.OffsetCount).MinBy(index => search.CostTo(layer, index));

    private Candidate[] Candidates(Route route, int layer) =>
        [
            .. Enumerable
                .Range(0, LatticeGrid.OffsetCount)
                .Where(index => double.IsFinite(search.CostTo(layer, index)))
                .Select(index => CandidateTo(route, layer, index)),
        ];

    private Candidate CandidateTo(Route route, int layer, int index)
    {
        var points = Sample(route, search.ChainTo(layer, index), grid.Layers[layer].Station, grid.LayerSpacing);
        return new([.. points.Select(point => point.Pose.Position)], search.CostTo(layer, index));
    }
}
