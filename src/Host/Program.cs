return await Tiller.Host.Cli.CommandLine.Run(args, Console.Out, Console.Error);
