using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;

namespace Tiller.Runtime.Operating;

/// <summary>A stack in real time, on this PC or on several, as its vehicle and its operator see it.</summary>
internal interface IRunningStack : IAsyncDisposable
{
    IClock Clock { get; }

    EventJournal Events { get; }

    StackStatus Status();

    /// <summary>Hands over a sensor's data, stamped by <see cref="Clock"/>. It never blocks.</summary>
    void Offer(IInput input);

    void Execute(OperatorCommand order);
}
