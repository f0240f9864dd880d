namespace Tiller.Simulation.Encounters;

/// <summary>The size and agility of one type of participant, in metres and seconds. The figures are typical.</summary>
internal sealed record ParticipantBody(string Name, double Length, double Width, double Height)
{
    public static ParticipantBody Adult { get; } = new("adult", 0.56, 0.56, 1.75) { Slowest = 0.9, Fastest = 2.6 };

    public static ParticipantBody Child { get; } = new("child", 0.4, 0.4, 1.15) { Slowest = 0.9, Fastest = 3 };

    public static ParticipantBody Dog { get; } =
        new("dog", 0.6, 0.6, 0.6)
        {
            Slowest = 0.8,
            Fastest = 4.5,
            Acceleration = 4,
        };

    public static ParticipantBody Deer { get; } =
        new("deer", 0.9, 0.9, 1.2)
        {
            Slowest = 1,
            Fastest = 6,
            Acceleration = 4,
        };

    public static ParticipantBody Cyclist { get; } =
        new("cyclist", 1.8, 0.6, 1.7)
        {
            Slowest = 2.5,
            Fastest = 6.5,
            Acceleration = 1.3,
            TurningRadius = 2.5,
        };

    public static ParticipantBody Car { get; } =
        new("car", 4.4, 1.8, 1.5)
        {
            Slowest = 3,
            Fastest = 11,
            Acceleration = 2.2,
            TurningRadius = 5,
        };

    public static ParticipantBody Van { get; } =
        new("van", 5.6, 2, 2.4)
        {
            Slowest = 3,
            Fastest = 10,
            Acceleration = 1.8,
            TurningRadius = 6.5,
        };

    public static ParticipantBody Wall { get; } = new("wall", 8, 0.3, 2);

    /// <summary>The range from which its speed is drawn, unless it keeps pace with the car.</summary>
    public double Slowest { get; private init; }

    public double Fastest { get; private init; }

    public double Acceleration { get; private init; } = 2.5;

    /// <summary>Zero for what turns on the spot.</summary>
    public double TurningRadius { get; private init; }

    public bool HasWheels => TurningRadius > 0;

    /// <summary>Pedestrians and animals are cylinders, and the rest boxes.</summary>
    public bool IsRound => Length == Width;
}
