using Tiller.Core.Timing;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Table;

public class StageInputsTests
{
    private static readonly Topic<string> Words = new("words"),
        Beats = new("beats");

    [Fact]
    public void A_busy_stage_skips_to_the_newest_message()
    {
        var inputs = Fed(Words.OnNewest(), "a", "b", "c");

        Assert.Equal(["c"], Runs(inputs));
    }

    [Fact]
    public void A_queue_keeps_the_order_and_when_full_drops_the_oldest()
    {
        string[] many = [.. Enumerable.Range(0, 300).Select(i => $"{i}")];

        Assert.Equal(many[^256..], Runs(Fed(Words.OnEach(), many)));
    }

    [Fact]
    public void A_cycle_without_output_runs_only_a_stage_that_asked_for_every_cycle()
    {
        Assert.False(Fed(Words.OnNewest(), [null]).IsTriggered);
        Assert.Equal(["a"], Runs(Fed(Words.OnEveryCycle(), "a", null)));
    }

    [Fact]
    public void A_batch_ends_at_the_trigger_and_leaves_the_rest_for_the_next_run()
    {
        var inputs = new StageInputs([Beats.OnNewest(), Words.Batched()], new SteppedClock());
        inputs.Add(Words, "before");
        inputs.Add(Beats, "1");
        inputs.Add(Words, "after");
        Assert.Equal(["before"], inputs.TakeBatch(Words));

        inputs.Add(Beats, "2");

        Assert.Equal(["after"], inputs.TakeBatch(Words));
    }

    [Fact]
    public void A_stage_cannot_read_a_topic_that_is_not_one_of_its_edges() =>
        Assert.Throws<InvalidOperationException>(() => Fed(Words.OnNewest(), "a").Latest(Beats));

    private static StageInputs Fed(Subscription subscription, params string[] messages)
    {
        var inputs = new StageInputs([subscription], new SteppedClock());
        Array.ForEach(messages, message => inputs.Add(Words, message));
        return inputs;
    }

    private static IEnumerable<string> Runs(StageInputs inputs)
    {
        while (inputs.IsTriggered)
        {
            inputs.BeginRun();
            yield return inputs.Current(Words);
        }
    }
}
