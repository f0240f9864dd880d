namespace Tiller.Protocols;

/// <summary>
/// How one model of the ERP42 fills its frames. The offsets that <see cref="Erp42Frame"/> reads agree.
/// </summary>
/// <param name="Name">As its maker calls it.</param>
/// <param name="FeedbackLength">In bytes.</param>
/// <param name="CommandSpeedUnit">In m/s.</param>
/// <param name="FeedbackSpeedUnit">In m/s.</param>
/// <param name="SteerUnit">In radians.</param>
/// <param name="MaxSteer">The greatest angle to command, in radians.</param>
/// <param name="MaxBrake">The greatest value of the brake's byte that any vehicle of this model may take.</param>
internal sealed record Erp42Dialect(
    string Name,
    int FeedbackLength,
    double CommandSpeedUnit,
    double FeedbackSpeedUnit,
    double SteerUnit,
    double MaxSteer,
    int MaxBrake
)
{
    public static Erp42Dialect Standard { get; } =
        new(
            "standard ERP42",
            Erp42Frame.FeedbackLength,
            CommandSpeedUnit: Erp42Frame.SpeedUnit,
            FeedbackSpeedUnit: Erp42Frame.SpeedUnit,
            Erp42Frame.SteerUnit,
            MaxSteer: Erp42Frame.MaxSteer * Erp42Frame.SteerUnit,
            MaxBrake: byte.MaxValue
        );

    /// <summary>
    /// Its feedback has two more bytes, the battery's voltage, before the alive counter. The speed in it is the
    /// revolutions a minute of a wheel with a radius of 0.29 m, and angles are in hundredths of a degree.
    /// </summary>
    public static Erp42Dialect Racing { get; } =
        new(
            "ERP42 Racing",
            FeedbackLength: 20,
            CommandSpeedUnit: 1 / 219.4,
            FeedbackSpeedUnit: Math.Tau * 0.29 / 60,
            SteerUnit: double.DegreesToRadians(0.01),
            MaxSteer: double.DegreesToRadians(20),
            MaxBrake: 100
        );

    public static Erp42Dialect Of(Erp42Model model) => model == Erp42Model.Racing ? Racing : Standard;
}
