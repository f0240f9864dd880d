using Tiller.Host.Cli;
using Tiller.Host.Launching;

return await (args is [NodeProcess.Argument] ? NodeProcess.Run() : CommandLine.Run(args, Console.Out, Console.Error));
