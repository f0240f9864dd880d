using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>How the car deals with one mover, on one path.</summary>
internal interface ITrafficRule
{
    /// <returns>What the car must do if it would otherwise drive at this pace; null if it may.</returns>
    Hold? Against(Pace pace);
}

/// <summary>Chooses each mover's rule, and holds the margins that the rules share.</summary>
internal static class TrafficRules
{
    /// <summary>Shares of full braking: a firm stop, and one in an emergency.</summary>
    public const double FirmShare = 0.6, HardShare = 0.9;

    /// <summary>A gap below this share of the vehicle's width is within the errors of tracking, and counts as contact.</summary>
    private const double ContactGap = 1.0 / 7;

    /// <summary>So does missing someone by less than this many seconds.</summary>
    private const double ContactTime = 0.4;

    public static ITrafficRule For(Mover mover, BehaviourSettings settings, Scene scene, SweptPath path) =>
        mover.OnRoad switch
        {
            { IsLeader: true } when path.Path.Gear == Gear.Drive => new FollowingRule(settings, scene, path, mover),
            { IsOncoming: true } when path.Path.Gear == Gear.Drive => new OncomingRule(scene, path, mover),
            _ => new CrossingRule(scene, path, mover),
        };

    /// <summary>The least gap beside traffic that keeps its lane, in metres.</summary>
    public static double PassingGap(Scene scene) => scene.Vehicle.Width / 4;

    public static StRegion ContactRegion(Scene scene, SweptPath path, Mover mover, double horizon) =>
        new(mover, path, horizon, ContactGap * scene.Vehicle.Width, withUncertainty: false);

    public static bool Clears(StRegion contact, Pace pace) => contact.FirstConflict(pace, ContactTime, ContactTime) is null;
}
