namespace Tiller.Planning.Behaviours;

/// <summary>How the car deals with one moving obstacle, on one path.</summary>
internal interface ITrafficRule
{
    /// <param name="arrival">How the car would move under the constraints so far.</param>
    /// <returns>What the car must do instead; null if it may move like that.</returns>
    StopConstraint? Check(ArrivalTimeProfile arrival);
}
