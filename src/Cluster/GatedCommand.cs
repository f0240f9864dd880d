using System.Runtime.InteropServices;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;

namespace Tiller.Cluster;

/// <summary>The control node's command, with what limited it, for the watchdog's gate and its engagement.</summary>
internal sealed record GatedCommand(Command Command, Restriction? Restriction);
