using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using Tiller.Host.Cli;
using Tiller.Host.Tests.Cli;

namespace Tiller.Host.Tests;

/// <summary>Holds the help and the manual to the program.</summary>
public sealed class ManualTests
{
    private static readonly string Docs = Path.Combine(SharedData.Repository, "docs");

    private static readonly string[] Pages =
    [
        Path.Combine(SharedData.Repository, "README.md"),
        .. Directory.GetFiles(Docs, "*.md", SearchOption.AllDirectories),
    ];

    [Fact]
    public async Task Every_commands_help_has_examples_of_it_that_parse()
    {
        foreach (var (words, _) in Commands(CommandLine.Create(), []))
        {
            var help = await Tool.Run([.. words, "--help"]);
            var examples = CommandLines(help.Output.Split("Examples:")[1]);

            Assert.Equal(0, help.ExitCode);
            Assert.Contains("Usage:", help.Output);
            Assert.Contains(examples, line => line.StartsWith(string.Join(' ', words), StringComparison.Ordinal));
            Assert.All(examples, line => Assert.Empty(Faults(line, whole: true)));
        }
    }

    [Fact]
    public void Every_command_line_in_the_manual_parses()
    {
        var lines = Pages.Select(File.ReadAllText).SelectMany(CommandLines).ToList();
        var mentions = Pages.Select(File.ReadAllText).SelectMany(page => Captures(page, @"`tiller\s([^`]+)`")).ToList();

        Assert.NotEmpty(lines);
        Assert.NotEmpty(mentions);
        Assert.All(lines, line => Assert.Empty(Faults(line, whole: true)));
        Assert.All(mentions, mention => Assert.Empty(Faults(mention, whole: false)));
    }

    [Theory]
    [InlineData("fly", false)]
    [InlineData("drive --no-such-option", false)]
    [InlineData("drive --seed many", true)]
    [InlineData("convert street.bag", true)]
    public void A_wrong_command_line_would_be_noticed(string line, bool whole) => Assert.NotEmpty(Faults(line, whole));

    [Fact]
    public void The_page_of_commands_has_every_command_and_option()
    {
        var sections = File.ReadAllText(Path.Combine(Docs, "commands.md")).Split("\n### ");
        Assert.All(Commands(CommandLine.Create(), []).Where(entry => entry.Command.Subcommands.Count == 0), entry =>
        {
            var own = Assert.Single(sections, section =>
                Regex.IsMatch(section, $"^`tiller {string.Join(' ', entry.Words)}[ `]")
            );
            Assert.All(entry.Command.Options.Where(option => !option.Hidden), option =>
                Assert.Matches($"`{option.Name}[ `]", sections[0] + own)
            );
        });
    }

    [Fact]
    public void The_page_of_configuration_leads_to_every_file_of_defaults()
    {
        var page = File.ReadAllText(Path.Combine(Docs, "configuration.md"));
        Assert.All(Directory.GetFiles(Path.Combine(SharedData.Repository, "hocon", "defaults")), file =>
            Assert.Contains($"/defaults/{Path.GetFileName(file)})", page)
        );
    }

    [Fact]
    public void Every_relative_link_leads_to_a_file_and_a_heading()
    {
        var links = Pages
            .SelectMany(page =>
                Captures(File.ReadAllText(page), @"\]\((?!\w+:)([^)\s]+)\)").Select(link => (Page: page, Link: link))
            )
            .ToList();

        Assert.NotEmpty(links);
        Assert.All(links, entry =>
        {
            var parts = entry.Link.Split('#');
            var target = parts[0] == "" ? entry.Page : Path.Combine(Path.GetDirectoryName(entry.Page), parts[0]);
            Assert.True(Path.Exists(target), $"There is no {target}");
            if (parts is [_, var anchor])
            {
                var headings = Captures(File.ReadAllText(target), @"^#+ ([^\r\n]+)");
                Assert.Contains(
                    anchor,
                    headings.Select(heading =>
                        Regex.Replace(heading.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-')
                    )
                );
            }
        });
    }

    private static IEnumerable<(string[] Words, Command Command)> Commands(Command command, string[] words) =>
        command.Subcommands.SelectMany(child => Commands(child, [.. words, child.Name])).Prepend((words, command));

    private static string[] Captures(string text, string pattern) =>
        [.. Regex.Matches(text, pattern, RegexOptions.Multiline).Select(match => match.Groups[1].Value)];

    /// <summary>
    /// The arguments of each line that starts with the program, up to a comment or a shell's operator. "tiller {" is
    /// HOCON.
    /// </summary>
    private static string[] CommandLines(string text) =>
        Captures(
            Regex.Replace(text, @"\\\r?\n", " "),
            @"^ *(?:tiller|dotnet run [^\n]*src/Host --) (?!\{)([^#|>&\r\n]+)"
        );

    /// <param name="whole">
    /// False for a mention in a sentence, which may leave out arguments or give placeholders.
    /// </param>
    private static IEnumerable<string> Faults(string line, bool whole)
    {
        var parsed = CommandLine.Create().Parse(line.ReplaceLineEndings(" "));

        // The parser takes an unknown option for a file's name wherever one may stand.
        var swallowed = parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens)
            .Select(token => token.Value)
            .Where(word => word.StartsWith('-'));
        return swallowed.Concat(whole ? parsed.Errors.Select(error => error.Message) : parsed.UnmatchedTokens);
    }
}
