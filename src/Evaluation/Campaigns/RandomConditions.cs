using Tiller.Core.Vehicles;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;

namespace Tiller.Evaluation.Campaigns;

/// <summary>Draws a day, a road and a car from a seed. docs/conditions.md lists the ranges.</summary>
internal static class RandomConditions
{
    /// <summary>
    /// The chance of each feature of the road and each flaw of the car, so that most drives combine several.
    /// </summary>
    private const double Common = 0.6;

    /// <summary>The chance of each kind of weather and of each fault that comes and goes.</summary>
    private const double Occasional = 0.25;

    /// <summary>Metres. Branches are at least this far above the vehicle's highest point.</summary>
    private const double MinCrownClearance = 1;

    /// <summary>Replaces the scenario's conditions. Its time limit and what it expects stay as they are.</summary>
    public static Scenario AddTo(Scenario scenario, int seed)
    {
        var random = RandomStream.For(scenario.Name, seed, RandomUse.Conditions);
        var conditions = WithSensors(Car(scenario.Vehicle, random), random);

        // One level ring cannot tell a slope from a wall. It belongs to model cars, which drive indoors.
        var isOutdoors = scenario.Vehicle.Lidar.Model != LidarModel.Planar;
        return scenario with
        {
            Conditions = isOutdoors ? WithWeather(WithRoad(conditions, scenario.Vehicle, random), random) : conditions,
        };
    }

    private static Conditions Car(VehicleSpec vehicle, RandomStream random) =>
        new()
        {
            Grip = Draw(random, Common, 0.7, 1),
            SteerDelay = Draw(random, Common, vehicle.Delay / 2, vehicle.Delay + 0.15),
            SteerLag = Draw(random, Common, 0.05, 0.2),
            SteerOffset = Draw(random, Common, -0.015, 0.015) ?? 0,
            SteerScale = Draw(random, Common, 0.92, 1.08),
            SteerDeadZone = Draw(random, Occasional, 0, 0.003) ?? 0,
            PedalDelay = Draw(random, Common, vehicle.Delay / 2, vehicle.Delay + 0.15),
            PedalLag = Draw(random, Common, 0.05, 0.15),
            DeadZone = Draw(random, Common, 0, 0.1) ?? 0,
            Brakes = Draw(random, Common, 0.75, 1.1),
            Throttle = Draw(random, Common, 0.8, 1.1),
        };

    private static Conditions WithSensors(Conditions conditions, RandomStream random) =>
        conditions with
        {
            LidarLate = Draw(random, Common, 0, 0.1) ?? 0,
            GpsLate = Draw(random, Common, 0, 0.15) ?? 0,
            ImuLate = Draw(random, Occasional, 0, 0.02) ?? 0,
            WheelsLate = Draw(random, Occasional, 0, 0.02) ?? 0,
            GpsDrift = Draw(random, Common, 0, 0.06) ?? 0,
            GpsJumps = Draw(random, Occasional, 0, 2) ?? 0,
            WheelScale = Draw(random, Common, 0.98, 1.02),
            WheelFaults = Draw(random, Occasional, 0, 2) ?? 0,
        };

    private static Conditions WithRoad(Conditions conditions, VehicleSpec vehicle, RandomStream random) =>
        conditions with
        {
            Hills = Draw(random, Common, -0.07, 0.07) ?? 0,
            HillLength = Rounded(random.Between(120, 300)),
            Camber = Draw(random, Common, 0, 0.025) ?? 0,
            Humps = Draw(random, Occasional, 0.05, 0.1) ?? 0,
            Kerbs = Draw(random, Common, 0.05, 0.15) ?? 0,
            Verge = random.Chance(Common),
            Crown = Rounded(vehicle.Height + MinCrownClearance + random.Between(0, 1.5)),
            Sway = random.Chance(Common),
            Roof = random.Chance(Common),
            Mount = random.Chance(Common) ? [Degrees(random, 1.5), Degrees(random, 1.5), Degrees(random, 1)] : null,
        };

    private static Conditions WithWeather(Conditions conditions, RandomStream random)
    {
        var rain = Draw(random, Occasional, 0.001, 0.006);
        var snow = rain is null ? Draw(random, Occasional, 0.001, 0.006) : null;
        var isWet = (rain ?? snow) is not null;
        return conditions with
        {
            Rain = rain ?? 0,
            Snow = snow ?? 0,
            Dropout = Rounded(random.Between(0, isWet ? 0.2 : 0.03)),
            Dust = Draw(random, Occasional, 40, 150),
            Dark = random.Chance(Occasional),
        };
    }

    private static double? Draw(RandomStream random, double chance, double least, double most) =>
        random.Chance(chance) ? Rounded(random.Between(least, most)) : null;

    private static double Degrees(RandomStream random, double most) => Rounded(random.Between(-most, most));

    /// <summary>Short enough to read in a summary, and to copy from there into a scenario.</summary>
    private static double Rounded(double value) => Math.Round(value, 4);
}
