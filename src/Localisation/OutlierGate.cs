namespace Tiller.Localisation;

internal enum Verdict
{
    Accept,
    Reject,

    /// <summary>The sensor has disagreed steadily for so long that the filter must be the one in the wrong.</summary>
    Yield,
}

/// <summary>Keeps a sensor's outliers from the filter without ever locking the sensor out.</summary>
internal struct OutlierGate
{
    /// <summary>Seconds of disagreement that even a filter with no record sits out.</summary>
    private const double LeastPatience = 0.3;

    /// <summary>
    /// After garbage, this many readings must fit before one is used, since garbage sometimes fits by chance.
    /// </summary>
    private const double Probation = 3;

    private double agreed,
        disagreed,
        probation;

    /// <summary>The latest readings disagree with the filter but agree with one another.</summary>
    public readonly bool Disputing => disagreed > 0;

    /// <param name="fits">The reading is what the filter expects.</param>
    /// <param name="steady">The reading follows from the ones before it.</param>
    /// <param name="interval">Seconds since the reading before.</param>
    /// <param name="patience">Seconds of steady disagreement to sit out, if the two had agreed for as long.</param>
    /// <param name="established">Seconds of agreement that earn the whole of that patience.</param>
    public Verdict Judge(
        bool fits,
        bool steady,
        double interval,
        double patience,
        double established = double.PositiveInfinity
    )
    {
        // A silence is evidence for neither side.
        interval = Math.Min(interval, 1);
        if (fits)
        {
            (agreed, disagreed, probation) = (agreed + interval, 0, Math.Max(0, probation - 1));
            return probation > 0 ? Verdict.Reject : Verdict.Accept;
        }

        (disagreed, probation) = steady ? (disagreed + interval, probation) : (0, Probation);
        if (disagreed <= Math.Max(LeastPatience, agreed > established ? patience : Math.Min(patience, agreed)))
        {
            return Verdict.Reject;
        }

        // Giving way on a small matter, for which there is little patience, does not cost the filter its record.
        (agreed, disagreed, probation) = (patience > LeastPatience ? 0 : agreed, 0, 0);
        return Verdict.Yield;
    }
}
