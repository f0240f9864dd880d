using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// How many seconds the car needs to gain a distance on a vehicle of constant speed. It is a forward simulation (Euler
/// integration) in which the car accelerates to the speed that the road allows. The real time is uncertain, so there
/// is an early and a late estimate.
/// </summary>
/// <param name="scene">One with a road.</param>
/// <param name="cruiseAt">The speed that the road allows at a station.</param>
internal readonly struct CatchUpTime(Scene scene, Func<double, double> cruiseAt)
{
    /// <summary>The simulation ends after this many seconds. The result is then infinite.</summary>
    public const double Horizon = 60;

    /// <summary>In seconds, which is as long as one planning cycle.</summary>
    private const double TimeStep = 0.1;

    /// <summary>The road's speed is costly to compute and changes slowly, so it is looked up once a second.</summary>
    private const int StepsPerCruiseLookUp = 10;

    /// <summary>
    /// The early estimate takes this many times the expected acceleration, since the car can do more.
    /// </summary>
    private const double SoonestAccelerationFactor = 1.3;

    /// <summary>The late estimate takes this share of the expected acceleration and of the road's speed.</summary>
    private const double LatestShare = 0.9;

    public double Soonest(FrenetObstacle other, double gain) =>
        Simulate(other.Speed, gain, SoonestAccelerationFactor, cruiseShare: 1, slowsForBends: false);

    public double Latest(FrenetObstacle other, double gain) =>
        Simulate(other.Speed, gain, LatestShare, cruiseShare: LatestShare, slowsForBends: true);

    private double Simulate(
        double otherSpeed,
        double gain,
        double accelerationFactor,
        double cruiseShare,
        bool slowsForBends
    )
    {
        var acceleration = ArrivalTimeProfile.ExpectedAcceleration(scene.Vehicle) * accelerationFactor;
        var speed = Math.Max(0, scene.Ego.Speed);
        var station = scene.Road!.Car.Station;
        var stillToGain = gain;
        var cruise = 0.0;
        var time = 0.0;
        for (var step = 0; stillToGain > 0 && time < Horizon; step++)
        {
            if (step % StepsPerCruiseLookUp == 0)
            {
                cruise = cruiseAt(station) * cruiseShare;
            }

            var limit = slowsForBends ? cruise : Math.Max(cruise, speed);
            speed = Math.Min(speed + acceleration * TimeStep, limit);
            stillToGain -= (speed - otherSpeed) * TimeStep;
            station += speed * TimeStep;
            time += TimeStep;
        }

        return stillToGain > 0 ? double.PositiveInfinity : time;
    }
}
