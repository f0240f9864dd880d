namespace Tiller.Localisation;

internal enum GateDecision
{
    Accept,
    Reject,

    /// <summary>
    /// The sensor has disagreed steadily for so long that the filter is taken to be wrong. The caller inflates the
    /// covariance, and then uses the reading.
    /// </summary>
    ForceAccept,
}

/// <summary>
/// Adds a time-out to a Mahalanobis gate. The gate alone would reject a good sensor for ever once the filter is wrong.
/// </summary>
internal struct OutlierGate
{
    /// <summary>
    /// The time-out just after start-up, in seconds. It grows with the time for which the sensor agrees.
    /// </summary>
    private const double MinTimeout = 0.3;

    /// <summary>
    /// After erratic readings, this many must fit before one is used, since they sometimes fit by chance.
    /// </summary>
    private const double ProbationReadings = 3;

    /// <summary>
    /// A longer gap between readings counts as this many seconds: it shows neither agreement nor disagreement.
    /// </summary>
    private const double MaxInterval = 1;

    private double agreedTime;
    private double disagreedTime;
    private double probationLeft;

    /// <summary>The latest readings disagree with the filter but agree with one another.</summary>
    public readonly bool DisagreesSteadily => disagreedTime > 0;

    /// <param name="fits">The reading is within the Mahalanobis gate.</param>
    /// <param name="isSteady">The reading is consistent with the ones before it.</param>
    /// <param name="interval">Seconds since the reading before.</param>
    /// <param name="timeout">Seconds of steady disagreement to reject, if the two had agreed for as long.</param>
    /// <param name="fullTimeoutAfter">After this many seconds of agreement, the whole time-out applies anyway.</param>
    public GateDecision Decide(
        bool fits,
        bool isSteady,
        double interval,
        double timeout,
        double fullTimeoutAfter = double.PositiveInfinity
    )
    {
        interval = Math.Min(interval, MaxInterval);
        if (fits)
        {
            agreedTime += interval;
            disagreedTime = 0;
            probationLeft = Math.Max(0, probationLeft - 1);
            return probationLeft > 0 ? GateDecision.Reject : GateDecision.Accept;
        }

        if (isSteady)
        {
            disagreedTime += interval;
        }
        else
        {
            disagreedTime = 0;
            probationLeft = ProbationReadings;
        }

        var presentTimeout = agreedTime > fullTimeoutAfter ? timeout : Math.Min(timeout, agreedTime);
        if (disagreedTime <= Math.Max(MinTimeout, presentTimeout))
        {
            return GateDecision.Reject;
        }

        // A short time-out is used for small disagreements. Those do not make the filter count as just started.
        if (timeout > MinTimeout)
        {
            agreedTime = 0;
        }

        disagreedTime = 0;
        probationLeft = 0;
        return GateDecision.ForceAccept;
    }
}
