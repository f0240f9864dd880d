namespace Tiller.Protocols.Tests;

public class Erp42RacingTests
{
    /// <summary>Auto, forward, 100 rpm, 10.00° to the left, brake 1, encoder 7, 48.0 V, alive 42.</summary>
    private static readonly byte[] Feedback = Convert.FromHexString(
        "535458010000" + "6400E80301" + "07000000E0012A0D0A"
    );

    [Fact]
    public void Feedback_is_read_in_the_racing_models_units()
    {
        var frame = Erp42Frame.Decode(Feedback, Erp42Dialect.Racing).Value;

        Assert.Equal(3.037, frame.Speed * Erp42Frame.SpeedUnit, Erp42Frame.SpeedUnit / 2);
        Assert.Equal(10, double.RadiansToDegrees(frame.Steer * Erp42Frame.SteerUnit), 1e-9);
        Assert.Equal((true, 1, 7, 42), (frame.Auto, frame.Brake, frame.Encoder, frame.Alive));
    }

    [Fact]
    public void A_command_is_written_in_them()
    {
        // 5 m/s is 1097, and 10° to the left is -1000.
        var frame = new Erp42Frame(true, false, 0, Speed: 180, Steer: -710, Brake: 100, Alive: 5);

        var bytes = frame.AsCommand(Erp42Dialect.Racing);

        Assert.Equal("535458010000" + "0449FC1864" + "050D0A", Convert.ToHexString(bytes));
        Assert.Equal(frame, Erp42Frame.Decode(bytes, Erp42Dialect.Racing));
    }

    [Fact]
    public void Neither_model_finds_a_frame_in_the_others_stream()
    {
        static int Frames(byte[] frame, Erp42Dialect dialect) =>
            Enumerable
                .Repeat(frame, 5)
                .SelectMany(bytes => bytes)
                .Select(new Erp42Framer(dialect.FeedbackLength, dialect).Push)
                .Count(found => found is not null);
        var standard = new Erp42Frame(true, false, 0, 36, 0, 1, 0).AsFeedback();

        Assert.Equal(5, Frames(Feedback, Erp42Dialect.Racing));
        Assert.Equal(0, Frames(Feedback, Erp42Dialect.Standard));
        Assert.Equal(0, Frames(standard, Erp42Dialect.Racing));
    }
}
