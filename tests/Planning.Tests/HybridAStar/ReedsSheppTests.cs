using Tiller.Core.Geometry;
using Tiller.Planning.HybridAStar;

namespace Tiller.Planning.Tests.HybridAStar;

public class ReedsSheppTests
{
    private readonly Random random = new(1);
    private readonly ReedsShepp words = new(0.3);

    [Fact]
    public void Every_word_ends_at_the_asked_pose()
    {
        for (var i = 0; i < 3000; i++)
        {
            var (from, to) = (AnyPose(), AnyPose());
            words.Solve(from, to);
            Assert.True(words.Count > 0);
            for (var word = 0; word < words.Count; word++)
            {
                var end = words[word].ToArray().Aggregate(from, (pose, move) => move.From(pose));
                Assert.InRange(end.Position.DistanceTo(to.Position) + Math.Abs(Angle.Wrap(end.Yaw - to.Yaw)), 0, 1e-5);
            }
        }
    }

    [Fact]
    public void No_drive_is_shorter_than_the_shortest_word()
    {
        for (var i = 0; i < 3000; i++)
        {
            Move[] drive =
            [
                .. Enumerable
                    .Range(0, random.Next(1, 6))
                    .Select(_ => new Move(0.3 * random.Next(-1, 2), 10 * random.NextDouble() - 5)),
            ];
            var from = AnyPose();
            Assert.InRange(
                words.Solve(from, drive.Aggregate(from, (pose, move) => move.From(pose))),
                0,
                drive.Sum(move => move.Length) + 1e-5
            );
        }
    }

    private Pose AnyPose() => new(16 * random.NextDouble(), 16 * random.NextDouble(), 7 * random.NextDouble());
}
