namespace Tiller.Evaluation.Output;

/// <summary>What the report of a drive in shadow has in place of a verdict. The first three count scans.</summary>
internal sealed record ShadowFindings(int Scans, int HardBrakes, int Swerves, IReadOnlyList<Incident> Incidents);
