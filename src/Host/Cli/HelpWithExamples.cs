using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Tiller.Host.Cli;

/// <summary>Prints a command's usual help, and then examples of it.</summary>
internal sealed class HelpWithExamples(HelpAction help) : SynchronousCommandLineAction
{
    /// <summary>By the words that name the command. The root has none.</summary>
    private static readonly Dictionary<string, (string Purpose, string Line)[]> ByCommand = new()
    {
        [""] =
        [
            ("Drive the demonstration", "tiller drive"),
            ("Drive your own route in the simulator", "tiller drive --route my-route.csv"),
            ("Drive it in MORAI", "tiller run --config morai.conf --route my-route.csv"),
            ("See a command's options and examples", "tiller drive --help"),
        ],
        ["drive"] =
        [
            ("Drive the demonstration", "tiller drive"),
            (
                "Drive your own route with an ERP42 at 4 m/s",
                "tiller drive --route my-route.csv --vehicle erp42 --set tiller.speed-limit=4"
            ),
            (
                "Add random faults to a scenario, and record the drive",
                "tiller drive course.json --faults random --seed 7 --record"
            ),
            ("Watch it live in a browser", "tiller drive --view"),
            ("Rehearse four PCs on this one", "tiller drive --cluster"),
        ],
        ["campaign"] =
        [
            (
                "Drive a folder of scenarios with 20 sets of faults each",
                "tiller campaign scenarios/missions --seeds 20 --faults random"
            ),
            ("Compare two planners", "tiller campaign course.json --planner lattice --planner voronoi"),
            ("Hunt for collisions in 200 drawn encounters", "tiller campaign --encounters 200 --first-seed 5000"),
        ],
        ["run"] =
        [
            ("Drive a route in MORAI", "tiller run --config morai.conf --route my-route.csv"),
            (
                "Drive a course with an ERP42, and record it",
                "tiller run course.json --link erp42 --config erp42.conf --record"
            ),
        ],
        ["check"] =
        [
            ("See what MORAI sends", "tiller check --config morai.conf"),
            (
                "Also check the steering, and that the car is on the route",
                "tiller check --config erp42.conf --route my-route.csv --steering"
            ),
        ],
        ["sim"] =
        [
            ("Stand in for MORAI", "tiller sim course.json --out out/sim"),
            ("Stand in for an ERP42", "tiller sim --link erp42 --serial ./car --route my-route.csv --out out/sim"),
        ],
        ["replay"] =
        [
            ("Check that the stack still gives the recorded commands", "tiller replay out/drive.mcap"),
            ("Find where another planner would have acted otherwise", "tiller replay out/drive.mcap --planner voronoi"),
        ],
        ["shadow"] =
        [
            ("Beside a bag with a LiDAR, and odometry or GPS", "tiller shadow campus.bag --vehicle erp42"),
            ("Beside a folder of clouds", "tiller shadow sweeps --poses poses.txt --out shadow"),
        ],
        ["calibrate"] =
        [
            ("See how the car differs from its data sheet", "tiller calibrate out/drive.mcap"),
            ("Write that to a file for --config", "tiller calibrate out/drive.mcap --out calibration.conf"),
        ],
        ["perceive"] =
        [
            ("Draw each sweep of a capture", "tiller perceive street.pcap --out pictures"),
            ("Listen to a LiDAR for five seconds", "tiller perceive udp://0.0.0.0:2368 --seconds 5"),
        ],
        ["convert"] =
        [
            ("Take a capture's points", "tiller convert street.pcap --out points.csv"),
            ("Take the fixes of one topic", "tiller convert street.bag --what fixes --topic /gps/fix --out fixes.csv"),
        ],
        ["route"] =
        [
            ("Make a route from an NMEA log", "tiller route record lap.log --out my-route.csv"),
            ("Check it", "tiller route info my-route.csv"),
        ],
        ["route info"] = [("Check that an ERP42 can drive a route", "tiller route info my-route.csv --vehicle erp42")],
        ["route record"] =
        [
            ("From an NMEA log", "tiller route record lap.log --out my-route.csv"),
            ("From a receiver, until Ctrl-C", "tiller route record serial:/dev/ttyUSB0@115200 --out my-route.csv"),
        ],
        ["node"] = [("Run the control PC of four", "tiller node --config hocon/four-pcs/control.conf")],
        ["certs"] =
        [
            ("For the usual four nodes", "tiller certs --out certs"),
            ("Add a node to that set", "tiller certs brain --out certs"),
        ],
        ["status"] = [("For a person", "tiller status"), ("For a script", "tiller status --json")],
        ["stop"] =
        [
            ("Stop the car", "tiller stop"),
            ("Stop a stack that serves on another port", "tiller stop --set tiller.view.port=8500"),
        ],
        ["resume"] =
        [
            ("Drive on after a stop", "tiller resume"),
            ("The same command, to let a real vehicle move off", "tiller engage"),
        ],
        ["inject"] =
        [
            ("Make a stage throw", "tiller inject crash perception"),
            ("Offset the fixes by 10 m for 3 s", "tiller inject gps-jump --by 10 --for 3"),
            ("In a cluster, kill the process that plans", "tiller inject kill planning"),
        ],
        ["swap"] = [("Change the planner", "tiller swap planner voronoi")],
        ["swap planner"] = [("Hand over to the Voronoi planner", "tiller swap planner voronoi")],
    };

    public override bool ClearsParseErrors => help.ClearsParseErrors;

    public static void AddTo(RootCommand root)
    {
        var option = root.Options.OfType<HelpOption>().Single();
        option.Action = new HelpWithExamples((HelpAction)option.Action!);
    }

    public override int Invoke(ParseResult parseResult)
    {
        var code = help.Invoke(parseResult);
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        foreach (var (purpose, line) in ByCommand[PathOf(parseResult.CommandResult.Command)])
        {
            output.WriteLine($"  # {purpose}");
            output.WriteLine($"  {line}");
        }

        return code;
    }

    private static string PathOf(Command command) =>
        command.Parents.FirstOrDefault() is Command parent ? $"{PathOf(parent)} {command.Name}".TrimStart() : "";
}
