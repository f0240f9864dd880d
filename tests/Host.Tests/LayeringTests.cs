using Mono.Cecil;

namespace Tiller.Host.Tests;

/// <summary>
/// Who may use whom, as docs/architecture.md gives it. It reads the compiled code, so no use escapes it.
/// </summary>
public sealed class LayeringTests
{
    private const string Host = "tiller";

    private static readonly string[] Stages = ["Sensors", "Localisation", "Perception", "Planning", "Control"];
    private static readonly string[] BelowRuntime = ["Core", "Configuration", "Protocols", "Vehicles", .. Stages];

    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Core"] = [],
        ["Configuration"] = ["Core"],
        ["Protocols"] = ["Core"],
        ["Sensors"] = ["Core", "Protocols"],
        ["Localisation"] = ["Core"],
        ["Perception"] = ["Core"],
        ["Planning"] = ["Core"],
        ["Control"] = ["Core"],
        ["Vehicles"] = ["Core", "Protocols"],
        ["Simulation"] = ["Core", "Protocols"],
        ["Runtime"] = BelowRuntime,
        ["Cluster"] = [.. BelowRuntime, "Runtime"],
        ["Recording"] = [.. BelowRuntime, "Runtime"],
        ["Dashboard"] = [.. BelowRuntime, "Runtime"],
        ["Evaluation"] = [.. BelowRuntime, "Runtime", "Cluster", "Simulation"],
    };

    /// <summary>Found on disk, so that a new project comes under the rules unasked.</summary>
    public static TheoryData<string> Projects => [.. ProjectNames];

    private static IEnumerable<string> ProjectNames =>
        Directory
            .GetFiles(Path.Combine(SharedData.Repository, "src"), "*.csproj", SearchOption.AllDirectories)
            .Select(Path.GetFileNameWithoutExtension)
            .Where(name => name != "Host")
            .Order();

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_uses_and_opens_itself_to_only_what_the_layering_allows(string project)
    {
        using var module = Read($"Tiller.{project}");
        var used = module.AssemblyReferences.Select(reference => reference.Name).Where(IsTiller);
        var friends = module
            .Assembly.CustomAttributes.Where(attribute => attribute.AttributeType.Name == "InternalsVisibleToAttribute")
            .Select(attribute => (string)attribute.ConstructorArguments[0].Value)
            .Where(name =>
                name is not (Host or "Tiller.Benchmarks") && !name.EndsWith(".Tests", StringComparison.Ordinal)
            );

        Assert.Empty(used.Except(MayUse[project].Select(name => $"Tiller.{name}")));
        Assert.All(friends, friend => Assert.Contains(project, MayUse[friend["Tiller.".Length..]]));
    }

    [Fact]
    public void Core_references_only_the_runtime_and_MathNet_and_so_no_Akka()
    {
        var runtime = Path.GetDirectoryName(typeof(object).Assembly.Location);
        using var core = Read("Tiller.Core");

        Assert.DoesNotContain(core.AssemblyReferences, reference =>
            reference.Name != "MathNet.Numerics" && !File.Exists(Path.Combine(runtime, $"{reference.Name}.dll"))
        );
    }

    [Fact]
    public void No_namespaces_depend_on_each_other_in_a_circle()
    {
        var uses = ProjectNames.Select(name => $"Tiller.{name}").Append(Host).SelectMany(UsesIn).Distinct().ToList();

        var inCircles = InCircles(uses)
            .GroupBy(use => (use.From, use.To))
            .Select(edge =>
                $"{edge.Key.From} -> {edge.Key.To}: {string.Join(", ", edge.Select(use => use.Example).Take(8))}"
            )
            .ToList();

        Assert.True(inCircles.Count == 0, string.Join('\n', inCircles));
    }

    [Fact]
    public void A_circle_would_be_found()
    {
        Use[] uses = [new("a", "b", ""), new("b", "c", ""), new("c", "a", ""), new("c", "d", "")];

        Assert.Equal(uses[..3], InCircles(uses));
        Assert.Contains(UsesIn("Tiller.Cluster"), use =>
            use is { From: "Tiller.Cluster.Processes", To: "Tiller.Cluster.Nodes" }
        );
    }

    private static IEnumerable<Use> InCircles(IReadOnlyList<Use> uses)
    {
        var next = uses.Select(use => (use.From, use.To)).Distinct().ToLookup(edge => edge.From, edge => edge.To);
        bool Reaches(string from, string to, HashSet<string> seen) =>
            from == to || (seen.Add(from) && next[from].Any(step => Reaches(step, to, seen)));

        return uses.Where(use => Reaches(use.To, use.From, []));
    }

    private static List<Use> UsesIn(string assembly)
    {
        using var module = Read(assembly);
        return
        [
            .. from type in module.GetTypes()
            from used in TypesUsedBy(type).SelectMany(WithArguments)
            let use = new Use(
                Outermost(type).Namespace,
                Outermost(used).Namespace,
                $"{Outermost(type).Name} uses {Outermost(used).Name}"
            )
            where IsTiller(use.From) && IsTiller(use.To) && use.From != use.To
            select use,
        ];
    }

    private static IEnumerable<TypeReference> TypesUsedBy(TypeDefinition type) =>
        [
            type.BaseType,
            .. type.Interfaces.Select(each => each.InterfaceType),
            .. type.Fields.Select(field => field.FieldType),
            .. type.Methods.SelectMany(method =>
                method.Parameters.Select(parameter => parameter.ParameterType).Append(method.ReturnType)
            ),
            .. type
                .Methods.Where(method => method.HasBody)
                .SelectMany(method => method.Body.Instructions)
                .SelectMany(instruction =>
                    instruction.Operand switch
                    {
                        TypeReference named => [named],
                        GenericInstanceMethod generic => [generic.DeclaringType, .. generic.GenericArguments],
                        MemberReference member => [member.DeclaringType],
                        _ => Array.Empty<TypeReference>(),
                    }
                ),
        ];

    private static IEnumerable<TypeReference> WithArguments(TypeReference type) =>
        type switch
        {
            null or GenericParameter => [],
            GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(WithArguments)],
            TypeSpecification wrapper => WithArguments(wrapper.ElementType),
            _ => [type],
        };

    private static TypeReference Outermost(TypeReference type) =>
        type.DeclaringType is { } outer ? Outermost(outer) : type;

    private static ModuleDefinition Read(string assembly) =>
        ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll"));

    private static bool IsTiller(string name) => name.StartsWith(Host, StringComparison.OrdinalIgnoreCase);

    private sealed record Use(string From, string To, string Example);
}
