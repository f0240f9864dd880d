using Tiller.Core.Reasons;

namespace Tiller.Core.Tests.Reasons;

public class StopReasonTests
{
    [Fact]
    public void Every_cause_has_words_of_its_own()
    {
        var words = Enum.GetValues<StopCause>()
            .Select(cause =>
                new StopReason(cause, "subject") { Detail = "detail", Inner = StopCause.Starting }.ToString()
            );

        Assert.Distinct(words);
    }

    [Fact]
    public void A_reason_that_is_given_already_is_not_added_again()
    {
        var silent = new StopReason(StopCause.ChannelSilent, "LiDAR");
        var held = new StopReason(StopCause.StopLastedTooLong) { Inner = silent, Amount = 15 };

        var all = held.And(silent)
            .And(StopCause.PoseLeapt)
            .And(held.And(StopCause.PoseLeapt).And(silent with { Subject = "planning" }));

        Assert.Equal(
            "LiDAR is silent, and the stop lasted over 15 s; the position leapt; planning is silent",
            all.ToString()
        );
    }
}
