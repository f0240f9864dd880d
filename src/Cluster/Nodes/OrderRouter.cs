using Tiller.Cluster.Gateways;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// Gets an operator's command to whoever carries it out. Only the commander knows where each role is active.
/// </summary>
/// <param name="nodeFor">Names the node that is active for a role, or else any that is up and has it.</param>
internal sealed class OrderRouter(NodeContext node, Func<string, string?> nodeFor)
{
    /// <summary>Takes a command from this PC's operator, or from the gateway.</summary>
    public void Submit(OperatorCommand command) => node.Send([Roles.Control], command);

    /// <summary>Takes a command from any node.</summary>
    public void Receive(OperatorCommand command)
    {
        if (command.Node == node.Self.Name || command is { Kind: OperatorCommandKind.Swap, At: not null })
        {
            CarryOut(command);
        }
        else if (node.Commander.IsCommander)
        {
            Route(command);
        }
        else if (command.Kind == OperatorCommandKind.Stop)
        {
            // The commander may be out of reach, and a second stop does no harm.
            node.Options.ToGateway(command);
        }
    }

    private void Route(OperatorCommand command)
    {
        if (command.Kind is OperatorCommandKind.Stop or OperatorCommandKind.Resume)
        {
            node.Options.ToGateway(command);
            return;
        }

        if (command.Kind == OperatorCommandKind.Swap)
        {
            // The standby swaps too, so that it is ready to take over with the same planner.
            node.Send([Roles.Planning], command with { At = node.Now });
            return;
        }

        var routed = command with
        {
            Node = NodeNamed(command.RoleIn(node.Setup.Table)),
            From = command.From is null ? null : NodeNamed(command.From) ?? command.From,
        };
        if (routed.Node == node.Self.Name)
        {
            CarryOut(routed);
        }
        else
        {
            node.SendToNode(routed.Node, routed);
        }
    }

    private string? NodeNamed(string target) =>
        target switch
        {
            OperatorCommand.Gateway => Gateway.Name,
            _ when node.Setup.Table.Roles.Contains(target) => nodeFor(target),
            _ => target,
        };

    private void CarryOut(OperatorCommand command)
    {
        if (command.IsNodeFault)
        {
            node.Options.Suffer(command);
        }
        else
        {
            node.Stack.Execute(command);
        }
    }
}
