namespace Tiller.Core.Events;

/// <summary>
/// Something that happened to the stack, such as (6.0, "restart", "planning threw and was restarted").
/// </summary>
internal sealed record DriveEvent(double Time, string Kind, string Text);
