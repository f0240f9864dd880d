using Tiller.Cluster.Processes;
using Tiller.Host.Cli;
using Tiller.Runtime.Table;

return await (
    args is [NodeProcess.Argument] ? NodeProcess.Run(Stages.Table) : CommandLine.Run(args, Console.Out, Console.Error)
);
