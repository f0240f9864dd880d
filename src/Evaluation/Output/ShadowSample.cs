namespace Tiller.Evaluation.Output;

/// <summary>What the stack would have done at an instant at which a person drove.</summary>
/// <param name="Steer">Its front wheel angle, in radians.</param>
/// <param name="Braking">In m/s².</param>
/// <param name="PersonBraking">In m/s².</param>
/// <param name="BeginsIncident">It begins to disagree with the person now.</param>
internal sealed record ShadowSample(double Steer, double Braking, double PersonBraking, bool BeginsIncident);
