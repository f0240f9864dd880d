using System.Runtime.InteropServices;

namespace Tiller.Planning.Lattice;

/// <summary>Finds the lightest chain of pieces from the car to every node, layer by layer.</summary>
internal sealed class LatticeSearch(LatticeGrid grid)
{
    private const int Offsets = LatticeGrid.OffsetCount,
        FromCar = -1;

    /// <summary>
    /// In clutter the closed form says little. Past this many pieces a better way to a node is seldom found.
    /// </summary>
    private const int MaxTriesOnceReached = 6;

    /// <summary>How many layers a piece may span. Short ones thread a slalom, long ones change lane at speed.</summary>
    private static readonly int[] Spans = [1, 2, 3, 4, 6, 8];

    private readonly Node[,] nodes = new Node[LatticeGrid.MaxLayers, Offsets];
    private readonly List<(double AtLeast, Node Start)> options = [];
    private double startStation;
    private Lateral start;

    /// <returns>The furthest layer that can be reached, or -1.</returns>
    public int Run(LatticeWeights weights, double fromStation, Lateral from)
    {
        (startStation, start) = (fromStation, from);
        var furthest = -1;
        for (var layer = 0; layer < grid.Layers.Length && layer <= furthest + Spans[^1] + 1; layer++)
        {
            for (var index = 0; index < Offsets; index++)
            {
                nodes[layer, index] = Lightest(weights, layer, index);
                furthest = double.IsFinite(nodes[layer, index].Weight) ? layer : furthest;
            }
        }

        return furthest;
    }

    public double WeightOf(int layer, int index) => nodes[layer, index].Weight;

    /// <summary>The pieces from the car to a node that was reached.</summary>
    public List<Quintic> ChainTo(int layer, int index)
    {
        var chain = new List<Quintic>();
        while (layer != FromCar)
        {
            var node = nodes[layer, index];
            chain.Add(Piece(node.FromLayer, node.FromIndex, layer, index));
            (layer, index) = (node.FromLayer, node.FromIndex);
        }

        chain.Reverse();
        return chain;
    }

    private Node Lightest(LatticeWeights weights, int layer, int index)
    {
        var to = grid.Layers[layer];
        var best = new Node(double.PositiveInfinity, FromCar, 0);
        var resting = new Quintic(to.Station - 1, new(to.Offsets[index], 0, 0), 1, to.Offsets[index]);

        // What every piece must weigh for ending here, beyond its offset.
        var arrival =
            weights.Along(resting, to.Section - 1, to.Section, double.PositiveInfinity)
            - weights.OnEmptyRoad(to.Offsets[index], to.Offsets[index], grid.SectionSpacing, to.Section);
        if (double.IsInfinity(arrival))
        {
            return best;
        }

        // Sampling a piece is what costs, so they are tried from the most promising on, until none is left that could
        // win.
        options.Clear();
        foreach (var span in Spans)
        {
            for (var fromIndex = 0; fromIndex < Offsets && span <= layer; fromIndex++)
            {
                var (from, reached) = (grid.Layers[layer - span], nodes[layer - span, fromIndex].Weight);
                if (double.IsFinite(reached) && (span == 1 || fromIndex != index))
                {
                    var before =
                        reached + weights.OfEnds(from.Offsets[fromIndex], from.Station, from.Section, to, index);
                    var atLeast =
                        before
                        + arrival
                        + weights.OnEmptyRoad(
                            from.Offsets[fromIndex],
                            to.Offsets[index],
                            to.Station - from.Station,
                            to.Section
                        );
                    options.Add((atLeast, new(before, layer - span, fromIndex)));
                }
            }
        }

        // A piece much shorter than a layer could hide a jump between two cross-sections.
        if (layer <= Spans[^1] && to.Station - startStation > grid.LayerSpacing / 2)
        {
            options.Add((0, new(weights.OfEnds(start.Offset, startStation, -1, to, index), FromCar, 0)));
        }

        for (
            var tries = 0;
            tries < (double.IsFinite(best.Weight) ? MaxTriesOnceReached : int.MaxValue)
                && TakeMostPromising(best.Weight) is { } option;
            tries++
        )
        {
            var fromSection = option.FromLayer == FromCar ? -1 : grid.Layers[option.FromLayer].Section;
            var weight =
                option.Weight
                + weights.Along(
                    Piece(option.FromLayer, option.FromIndex, layer, index),
                    fromSection,
                    to.Section,
                    best.Weight - option.Weight
                );
            best = weight < best.Weight ? option with { Weight = weight } : best;
        }

        return best;
    }

    private Node? TakeMostPromising(double toBeat)
    {
        var all = CollectionsMarshal.AsSpan(options);
        var found = -1;
        for (var i = 0; i < all.Length; i++)
        {
            (toBeat, found) = all[i].AtLeast < toBeat ? (all[i].AtLeast, i) : (toBeat, found);
        }

        if (found < 0)
        {
            return null;
        }

        all[found].AtLeast = double.PositiveInfinity;
        return all[found].Start;
    }

    private Quintic Piece(int fromLayer, int fromIndex, int layer, int index)
    {
        var (station, lateral) =
            fromLayer == FromCar
                ? (startStation, start)
                : (grid.Layers[fromLayer].Station, new Lateral(grid.Layers[fromLayer].Offsets[fromIndex], 0, 0));
        return new(station, lateral, grid.Layers[layer].Station - station, grid.Layers[layer].Offsets[index]);
    }

    private readonly record struct Node(double Weight, int FromLayer, int FromIndex);
}
