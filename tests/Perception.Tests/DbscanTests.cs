using Tiller.Perception.Detection;

namespace Tiller.Perception.Tests;

public class DbscanTests
{
    [Fact]
    public void Clusters_equal_those_of_a_brute_force_search()
    {
        var random = new Random(1);
        for (var round = 0; round < 200; round++)
        {
            // Every other round lies on a lattice, where many pairs are exactly eps apart.
            var (eps, minPoints, side) = (round % 2 == 0 ? 0.3 : 0.25, random.Next(1, 7), 1 + random.NextSingle() * 6);
            float Coordinate() => (random.NextSingle() - 0.5f) * side is var value && round % 2 == 0 ? value : MathF.Round(value * 8) / 8;
            int[] all = [.. Enumerable.Range(0, random.Next(300))];
            float[] x = Array.ConvertAll(all, _ => Coordinate()), y = Array.ConvertAll(all, _ => Coordinate());
            var (dbscan, labels) = (new Dbscan(eps, minPoints, 4), new int[all.Length]);
            dbscan.Run(y, x, all, labels);
            dbscan.Run(x, y, all, labels);

            var near = Array.ConvertAll(all, i => Array.FindAll(all, j => Math.Pow((double)x[i] - x[j], 2) + Math.Pow((double)y[i] - y[j], 2) <= eps * eps));
            var expected = CoreComponents(near, minPoints);
            var pairs = all.Where(i => expected[i] >= 0).Select(i => (expected[i], labels[i])).Distinct().ToList();
            Assert.Equal(Enumerable.Range(0, dbscan.ClusterCount), pairs.Select(pair => pair.Item2).Order());
            Assert.Distinct(pairs.Select(pair => pair.Item1));
            Assert.All(all, i => Assert.Contains(labels[i], near[i].Where(j => expected[j] >= 0).Select(j => labels[j]).DefaultIfEmpty(Dbscan.Noise)));
            Assert.All(pairs, pair => Assert.Equal(all.Where(i => labels[i] == pair.Item2), dbscan.Members(pair.Item2).ToArray().Order()));
        }
    }

    [Fact]
    public void A_million_points_on_two_spots_just_out_of_reach_are_two_clusters()
    {
        int[] all = [.. Enumerable.Range(0, 1_000_000)];
        var dbscan = new Dbscan(0.3, 3, 1);
        dbscan.Run(Array.ConvertAll(all, i => i % 2 * 0.301f), new float[all.Length], all, new int[all.Length]);
        Assert.Equal((2, 500_000), (dbscan.ClusterCount, dbscan.Members(0).Length));
    }

    private static int[] CoreComponents(int[][] near, int minPoints)
    {
        var component = Array.ConvertAll(near, _ => -1);
        void Flood(int point, int name)
        {
            if (component[point] < 0 && near[point].Length >= minPoints)
            {
                component[point] = name;
                Array.ForEach(near[point], next => Flood(next, name));
            }
        }

        for (var i = 0; i < near.Length; i++)
        {
            Flood(i, i);
        }

        return component;
    }
}
