using Tiller.Core;
using Tiller.Core.Events;

namespace Tiller.Runtime.Operating;

/// <summary>A running stack as its operator has it.</summary>
/// <param name="Status">May be asked on any thread.</param>
/// <param name="Events">What has happened.</param>
/// <param name="Execute">Takes a checked command; throws <see cref="BadInputException"/> to refuse it.</param>
internal sealed record StackView(Func<StackStatus> Status, EventJournal Events, Action<OperatorCommand> Execute);
