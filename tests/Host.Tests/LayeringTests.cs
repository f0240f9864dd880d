using System.Reflection;

namespace Tiller.Host.Tests;

/// <summary>Who may reference whom, as docs/architecture.md gives it.</summary>
public sealed class LayeringTests
{
    private const string Core = "Tiller.Core";

    /// <summary>Found through the host, so that a new project comes under the rule unasked.</summary>
    public static TheoryData<string> ProjectsBetweenCoreAndHost => [.. ReferencesOf("tiller").Where(name => IsTiller(name) && name != Core)];

    [Theory]
    [MemberData(nameof(ProjectsBetweenCoreAndHost))]
    public void A_stage_or_the_simulator_references_Core_and_no_other_project(string project) =>
        Assert.Equal([Core], ReferencesOf(project).Where(IsTiller));

    [Fact]
    public void Core_references_only_the_runtime_and_so_no_Akka()
    {
        var runtime = Path.GetDirectoryName(typeof(object).Assembly.Location);

        Assert.DoesNotContain(ReferencesOf(Core), name => !File.Exists(Path.Combine(runtime, $"{name}.dll")));
    }

    private static IEnumerable<string> ReferencesOf(string assembly) => Assembly.Load(assembly).GetReferencedAssemblies().Select(reference => reference.Name);

    private static bool IsTiller(string assembly) => assembly.StartsWith("tiller", StringComparison.OrdinalIgnoreCase);
}
