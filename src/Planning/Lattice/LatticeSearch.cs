using System.Runtime.InteropServices;

namespace Tiller.Planning.Lattice;

/// <summary>
/// Dynamic programming over the lattice: finds the cheapest chain of edges from the car to every node, layer by layer.
/// </summary>
internal sealed class LatticeSearch(LatticeGrid grid)
{
    /// <summary>In place of a layer's index, for an edge that begins at the car.</summary>
    private const int CarLayer = -1;

    /// <summary>
    /// In clutter the closed form says little. Past this many edges a cheaper way to a node is seldom found.
    /// </summary>
    private const int MaxTriesOnceReached = 6;

    /// <summary>How many layers an edge may span. Short ones thread a slalom, long ones change lane at speed.</summary>
    private static readonly int[] Spans = [1, 2, 3, 4, 6, 8];

    /// <summary>The cheapest way to each node, by layer and index of offset.</summary>
    private readonly Arrival[,] cheapest = new Arrival[LatticeGrid.MaxLayers, LatticeGrid.OffsetCount];

    /// <summary>The ways into the present node. Their costs still lack the part that needs sampling.</summary>
    private readonly List<(double Estimate, Arrival Unsampled)> options = [];
    private double startStation;
    private LateralState start;

    /// <returns>The furthest layer that can be reached, or -1.</returns>
    public int Run(LatticeCost costs, double fromStation, LateralState from)
    {
        startStation = fromStation;
        start = from;
        var furthest = CarLayer;
        for (var layer = 0; layer < grid.Layers.Length && layer <= furthest + Spans[^1] + 1; layer++)
        {
            for (var index = 0; index < LatticeGrid.OffsetCount; index++)
            {
                cheapest[layer, index] = FindCheapest(costs, layer, index);
                if (double.IsFinite(cheapest[layer, index].Cost))
                {
                    furthest = layer;
                }
            }
        }

        return furthest;
    }

    /// <summary>Infinite for a node that was not reached.</summary>
    public double CostTo(int layer, int index) => cheapest[layer, index].Cost;

    /// <summary>The edges from the car to a node that was reached.</summary>
    public List<Quintic> ChainTo(int layer, int index)
    {
        var chain = new List<Quintic>();
        while (layer != CarLayer)
        {
            var arrival = cheapest[layer, index];
            chain.Add(Edge(arrival, layer, index));
            layer = arrival.FromLayer;
            index = arrival.FromIndex;
        }

        chain.Reverse();
        return chain;
    }

    /// <summary>
    /// Sampling an edge is the expensive part. So edges are tried in the order of their estimates, until none is left
    /// that could win.
    /// </summary>
    private Arrival FindCheapest(LatticeCost costs, int layer, int index)
    {
        var best = new Arrival(double.PositiveInfinity, CarLayer, 0);
        var nodeCost = NodeCost(costs, grid.Layers[layer], index);
        if (double.IsInfinity(nodeCost))
        {
            return best;
        }

        ListOptions(costs, layer, index, nodeCost);
        var toSection = grid.Layers[layer].Section;
        for (var tries = 0; tries < MaxTriesOnceReached || !double.IsFinite(best.Cost); tries++)
        {
            if (TakeLowestEstimate(best.Cost) is not { } option)
            {
                break;
            }

            var fromSection =
                option.FromLayer == CarLayer ? LatticeCost.CarSection : grid.Layers[option.FromLayer].Section;
            var bound = best.Cost - option.Cost;
            var cost = option.Cost + costs.Along(Edge(option, layer, index), fromSection, toSection, bound);
            if (cost < best.Cost)
            {
                best = option with { Cost = cost };
            }
        }

        return best;
    }

    /// <summary>What every edge must pay for ending at a node, beyond what it would pay on an empty road.</summary>
    private double NodeCost(LatticeCost costs, LatticeLayer layer, int index)
    {
        var offset = layer.Offsets[index];
        var parallel = new Quintic(layer.Station - 1, LateralState.ParallelAt(offset), length: 1, offset);
        return costs.Along(parallel, layer.Section - 1, layer.Section, bound: double.PositiveInfinity)
            - costs.OnEmptyRoad(offset, offset, grid.SectionSpacing, layer.Section);
    }

    private void ListOptions(LatticeCost costs, int layer, int index, double nodeCost)
    {
        options.Clear();
        var to = grid.Layers[layer];
        foreach (var span in Spans)
        {
            if (span > layer)
            {
                break;
            }

            var fromLayer = layer - span;
            var from = grid.Layers[fromLayer];
            var length = to.Station - from.Station;
            for (var fromIndex = 0; fromIndex < LatticeGrid.OffsetCount; fromIndex++)
            {
                // A long edge that keeps its offset adds nothing to a row of short ones.
                var costSoFar = cheapest[fromLayer, fromIndex].Cost;
                if (!double.IsFinite(costSoFar) || (span > 1 && fromIndex == index))
                {
                    continue;
                }

                var fromOffset = from.Offsets[fromIndex];
                var unsampled = costSoFar + costs.OfEnds(fromOffset, from.Station, from.Section, to, index);
                var onEmptyRoad = costs.OnEmptyRoad(fromOffset, to.Offsets[index], length, to.Section);
                options.Add((unsampled + nodeCost + onEmptyRoad, new(unsampled, fromLayer, fromIndex)));
            }
        }

        // An edge much shorter than a layer could hide a jump between two cross-sections.
        if (layer <= Spans[^1] && to.Station - startStation > grid.LayerSpacing / 2)
        {
            var unsampled = costs.OfEnds(start.Offset, startStation, LatticeCost.CarSection, to, index);

            // The closed form holds only for a parallel start, so an edge from the car is always tried first.
            options.Add((0, new(unsampled, CarLayer, 0)));
        }
    }

    private Arrival? TakeLowestEstimate(double costToBeat)
    {
        var all = CollectionsMarshal.AsSpan(options);
        var lowest = costToBeat;
        var found = -1;
        for (var i = 0; i < all.Length; i++)
        {
            if (all[i].Estimate < lowest)
            {
                lowest = all[i].Estimate;
                found = i;
            }
        }

        if (found < 0)
        {
            return null;
        }

        all[found].Estimate = double.PositiveInfinity;
        return all[found].Unsampled;
    }

    private Quintic Edge(Arrival arrival, int layer, int index)
    {
        var to = grid.Layers[layer];
        if (arrival.FromLayer == CarLayer)
        {
            return new(startStation, start, to.Station - startStation, to.Offsets[index]);
        }

        var from = grid.Layers[arrival.FromLayer];
        var state = LateralState.ParallelAt(from.Offsets[arrival.FromIndex]);
        return new(from.Station, state, to.Station - from.Station, to.Offsets[index]);
    }

    /// <summary>A way into a node: its cost from the car, and the node before it.</summary>
    private readonly record struct Arrival(double Cost, int FromLayer, int FromIndex);
}
