using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Perception.Segmentation;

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
            var eps = round % 2 == 0 ? 0.3 : 0.25;
            var minPoints = random.Next(1, 7);
            var side = 1 + random.NextSingle() * 6;
            float Coordinate()
            {
                var value = (random.NextSingle() - 0.5f) * side;
                return round % 2 == 0 ? value : MathF.Round(value * 8) / 8;
            }

            int[] all = [.. Enumerable.Range(0, random.Next(300))];
            var x = Array.ConvertAll(all, _ => Coordinate());
            var y = Array.ConvertAll(all, _ => Coordinate());
            var dbscan = new Dbscan(eps, minPoints, 4);
            var labels = new int[all.Length];
            dbscan.Run(y, x, all, labels);
            dbscan.Run(x, y, all, labels);

            var near = Array.ConvertAll(all, i =>
                Array.FindAll(all, j =>
                    Math.Pow((double)x[i] - x[j], 2) + Math.Pow((double)y[i] - y[j], 2) <= eps * eps
                )
            );
            var expected = CoreComponents(near, minPoints);
            var pairs = all.Where(i => expected[i] >= 0)
                .Select(i => (Expected: expected[i], Actual: labels[i]))
                .Distinct()
                .ToList();
            Assert.Equal(Enumerable.Range(0, dbscan.ClusterCount), pairs.Select(pair => pair.Actual).Order());
            Assert.Distinct(pairs.Select(pair => pair.Expected));
            Assert.All(all, i =>
                Assert.Contains(
                    labels[i],
                    near[i].Where(j => expected[j] >= 0).Select(j => labels[j]).DefaultIfEmpty(Dbscan.Noise)
                )
            );
            Assert.All(pairs, pair =>
                Assert.Equal(all.Where(i => labels[i] == pair.Actual), dbscan.Members(pair.Actual).ToArray().Order())
            );
        }
    }

    [Fact]
    public void A_million_points_on_two_positions_just_beyond_eps_are_two_clusters()
    {
        int[] all = [.. Enumerable.Range(0, 1_000_000)];
        var dbscan = new Dbscan(0.3, 3, 1);
        dbscan.Run(Array.ConvertAll(all, i => i % 2 * 0.301f), new float[all.Length], all, new int[all.Length]);
        Assert.Equal((2, 500_000), (dbscan.ClusterCount, dbscan.Members(0).Length));
    }

    [Theory]
    [InlineData(0.3001, 2)]
    [InlineData(0.2999, 1)]
    public void Dense_points_on_two_diagonal_lines_join_only_within_eps(double gap, int clusters)
    {
        // The lines' bounds are within eps of each other, so the bounds alone do not decide.
        var random = new Random(3);
        int[] all = [.. Enumerable.Range(0, 200_000)];
        var points = Array.ConvertAll(all, i => new Vec2(random.NextDouble() * 0.1, i % 2 * gap).Rotated(0.8));
        var dbscan = new Dbscan(0.3, 3, 1);
        dbscan.Run(
            Array.ConvertAll(points, point => (float)point.X),
            Array.ConvertAll(points, point => (float)point.Y),
            all,
            new int[all.Length]
        );
        Assert.Equal(clusters, dbscan.ClusterCount);
    }

    [Fact]
    public void A_close_pair_is_found_exactly_when_the_nearest_pair_is_close()
    {
        var random = new Random(4);
        for (var round = 0; round < 300; round++)
        {
            var steps = round % 2 == 0 ? 4 : 100_000;
            Vector2[] Crowd(float at) =>
                [
                    .. Enumerable
                        .Range(0, random.Next(1, 80))
                        .Select(_ => new Vector2(random.Next(steps), random.Next(steps)) / steps + new Vector2(at)),
                ];
            var first = Crowd(0);
            var second = Crowd(random.NextSingle() * 2);
            var least = first.Min(a =>
                second.Min(b => ((double)a.X - b.X) * ((double)a.X - b.X) + ((double)a.Y - b.Y) * ((double)a.Y - b.Y))
            );
            Assert.True(new ClosePairSearch(least).HasClosePair(first, second));
            Assert.False(new ClosePairSearch(Math.BitDecrement(least)).HasClosePair(first, second));
        }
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
