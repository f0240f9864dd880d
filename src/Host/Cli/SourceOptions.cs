using System.CommandLine;
using Tiller.Core;
using Tiller.Core.Vehicles;
using Tiller.Protocols.Ports;
using Tiller.Recording.Formats;
using Tiller.Recording.Reading;

namespace Tiller.Host.Cli;

/// <summary>The argument and options of the commands that read a recording or a live sensor.</summary>
internal sealed class SourceOptions
{
    private readonly Argument<string> source = new("SOURCE")
    {
        Description = "A recording, a folder of clouds, udp://ADDRESS:PORT or serial:PORT@BAUD.",
    };
    private readonly Option<string> topic = new("--topic")
    {
        Description = "The topic, or a capture's sender, where there are several.",
        HelpName = "NAME",
    };
    private readonly Option<LidarModel?> model = new("--model")
    {
        Description = "The Velodyne, if its packets do not tell.",
        HelpName = "vlp16|hdl32e|vlp32c",
    };
    private readonly Option<double?> seconds = new("--seconds")
    {
        Description = "Stop listening to a live sensor after this long. Ctrl-C stops it too.",
        HelpName = "N",
    };

    public SourceOptions(Command command, bool lidar)
    {
        command.Arguments.Add(source);
        foreach (var option in lidar ? [topic, model, seconds] : (Option[])[topic, seconds])
        {
            command.Options.Add(option);
        }
    }

    public string Name(ParseResult parsed) => parsed.GetRequiredValue(source);

    /// <summary>
    /// The first of some kinds of content that the source holds. A live socket is taken to give the first; a serial
    /// port, or a file with none, fixes.
    /// </summary>
    public Content FirstHeld(ParseResult parsed, params Content[] kinds)
    {
        var name = Name(parsed);
        if (SensorAddress.IsLive(name))
        {
            return name.StartsWith("udp", StringComparison.Ordinal) ? kinds[0] : Content.Fixes;
        }

        // If only other topics hold such content, reading it gives an error that lists them.
        return TopicChooser.FirstHeld(name, parsed.GetValue(topic), kinds)
            ?? TopicChooser.FirstHeld(name, null, kinds)
            ?? Content.Fixes;
    }

    /// <summary>One topic's entries, with Velodyne packets decoded into whole turns or packet by packet.</summary>
    public IEnumerable<Entry> Read(ParseResult parsed, Content wanted, bool inTurns, CancellationToken interrupt)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        if (parsed.GetValue(seconds) is { } limit && SensorAddress.IsLive(Name(parsed)))
        {
            if (limit is not (> 0 and <= 1e6))
            {
                throw new BadInputException("--seconds must be above 0, and at most 1000000");
            }

            stop.CancelAfter(TimeSpan.FromSeconds(limit));
        }

        var context = new ReadContext(Name(parsed), CommonOptions.Warn(parsed)) { Wanted = wanted };
        var velodyne = new VelodyneStream(context, parsed.GetValue(model));
        var entries = TopicChooser.One(context, parsed.GetValue(topic), stop.Token);
        foreach (var entry in inTurns ? velodyne.Turns(entries) : velodyne.Packets(entries))
        {
            yield return entry;
        }
    }
}
