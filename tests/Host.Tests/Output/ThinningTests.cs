using Tiller.Core.Geometry;
using Tiller.Evaluation.Output;

namespace Tiller.Host.Tests.Output;

public sealed class ThinningTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(64)]
    [InlineData(65)]
    [InlineData(20_001)]
    public void A_series_stays_small_and_even_and_keeps_its_ends_and_extremes(int count)
    {
        var random = new Random(count);
        var all = Enumerable
            .Range(0, count)
            .Select(i => new DriveSample(i, default, random.NextDouble(), random.NextDouble(), "lattice")
            {
                Error = random.NextDouble() - 0.5,
                Clearance = i % 4 == 0 ? double.NaN : random.NextDouble(),
                Reason = i == count / 3 ? "held for one step" : null,
            })
            .ToList();
        var series = new ThinnedSeries(capacity: 64);

        all.ForEach(sample => series.Add(sample));

        static object Features(IEnumerable<DriveSample> samples) =>
            (
                samples.First(),
                samples.Last(),
                samples.Single(s => s.Reason is not null),
                samples.Min(s => s.Speed),
                samples.Max(s => s.Speed),
                samples.Min(s => s.Steer),
                samples.Max(s => s.Steer),
                samples.Min(s => s.Error),
                samples.Max(s => s.Error),
                samples.Where(s => s.Clearance >= 0).Min(s => s.Clearance)
            );
        var kept = series.ToArray();
        Assert.Equal(Features(all), Features(kept));
        Assert.InRange(kept.Length, Math.Min(count, 32), 64 * 9 + 1);
        Assert.All(kept.Zip(kept.Skip(1)), pair => Assert.InRange(pair.Second.Time - pair.First.Time, 1, count / 32.0));
    }

    [Fact]
    public void A_still_obstacle_is_kept_only_as_it_comes_and_goes()
    {
        var history = new ObstacleHistory();
        for (var time = 0; time < 100; time++)
        {
            history.Add(time, time is < 10 or (>= 20 and < 30) ? [] : [(7, Square(0))]);
        }

        Assert.Equal(
            [(10.0, 4), (20.0, 0), (30.0, 4)],
            Assert.Single(history.Tracks).Select(frame => (frame.Time, frame.Outline.Length))
        );
    }

    [Fact]
    public void A_moving_obstacle_is_kept_at_a_falling_rate_up_to_where_it_rests()
    {
        var history = new ObstacleHistory(capacity: 400);
        for (var time = 0; time < 10_000; time++)
        {
            history.Add(time, [(0, Square(Math.Min(time, 9000)))]);
        }

        var frames = Assert.Single(history.Tracks);
        Assert.InRange(frames.Count, 50, 100);
        Assert.Equal(Square(9000), frames[^1].Outline);
        Assert.All(frames.Zip(frames.Skip(1)), pair => Assert.InRange(pair.Second.Time - pair.First.Time, 1, 400));
        Assert.Null(history.FullAt);
    }

    [Fact]
    public void Endless_new_obstacles_stop_the_record_and_it_says_when()
    {
        var history = new ObstacleHistory(capacity: 400);
        for (var time = 0; time < 10_000; time++)
        {
            history.Add(time, [(time, Square(time))]);
        }

        Assert.Equal(100, history.FullAt);
        Assert.Equal(101, history.Tracks.Count());
    }

    private static Vec2[] Square(double x) => new OrientedBox(new(x, 0), 0, 1, 1).Corners();
}
