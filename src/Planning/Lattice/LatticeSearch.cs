namespace Tiller.Planning.Lattice;

/// <summary>Finds the lightest chain of pieces from the car to every node, layer by layer.</summary>
internal sealed class LatticeSearch(LatticeGrid grid)
{
    private const int Offsets = LatticeGrid.OffsetCount, FromCar = -1;

    /// <summary>How many layers a piece may span. Short ones thread a slalom, long ones change lane at speed.</summary>
    private static readonly int[] Spans = [1, 2, 3, 4, 6, 8];

    private readonly Node[,] nodes = new Node[LatticeGrid.MaxLayers, Offsets];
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
        if (double.IsInfinity(weights.Along(resting, to.Section - 1, to.Section, double.PositiveInfinity)))
        {
            return best;
        }

        // A piece much shorter than a layer could hide a jump between two cross-sections.
        if (layer <= Spans[^1] && to.Station - startStation > grid.LayerSpacing / 2)
        {
            var ends = weights.OfEnds(start.Offset, startStation, -1, to, index);
            best = best with { Weight = ends + weights.Along(Piece(FromCar, 0, layer, index), -1, to.Section, best.Weight) };
        }

        // Holding the offset is the likeliest winner, and gives the others a bound to fall against.
        if (layer > 0)
        {
            Try(weights, layer - 1, index, layer, index, ref best);
        }

        for (var span = Spans.Length - 1; span >= 0; span--)
        {
            for (var fromIndex = 0; fromIndex < Offsets && Spans[span] <= layer; fromIndex++)
            {
                if (nodes[layer - Spans[span], fromIndex].Weight < best.Weight && fromIndex != index)
                {
                    Try(weights, layer - Spans[span], fromIndex, layer, index, ref best);
                }
            }
        }

        return best;
    }

    private void Try(LatticeWeights weights, int fromLayer, int fromIndex, int layer, int index, ref Node best)
    {
        var (from, to) = (grid.Layers[fromLayer], grid.Layers[layer]);
        var weight = nodes[fromLayer, fromIndex].Weight;
        var atLeast = weights.AtLeast(from.Offsets[fromIndex], to.Offsets[index], to.Station - from.Station, to.Section);
        if (weight + atLeast >= best.Weight)
        {
            return;
        }

        weight += weights.OfEnds(from.Offsets[fromIndex], from.Station, from.Section, to, index);
        if (weight + atLeast < best.Weight)
        {
            weight += weights.Along(Piece(fromLayer, fromIndex, layer, index), from.Section, to.Section, best.Weight - weight);
            best = weight < best.Weight ? new(weight, fromLayer, fromIndex) : best;
        }
    }

    private Quintic Piece(int fromLayer, int fromIndex, int layer, int index)
    {
        var (station, lateral) = fromLayer == FromCar
            ? (startStation, start)
            : (grid.Layers[fromLayer].Station, new Lateral(grid.Layers[fromLayer].Offsets[fromIndex], 0, 0));
        return new(station, lateral, grid.Layers[layer].Station - station, grid.Layers[layer].Offsets[index]);
    }

    private readonly record struct Node(double Weight, int FromLayer, int FromIndex);
}
