namespace Tiller.Evaluation.Campaigns;

/// <summary>One drive of a campaign.</summary>
internal interface ITrial
{
    /// <returns>Null if it was interrupted, which says nothing about the stack.</returns>
    Task<TrialResult?> Run(CancellationToken interrupt);
}
