using System.Reflection;
using System.Runtime.Loader;
using Tiller.Core.Planning;

namespace Tiller.Planning.Swapping;

/// <summary>
/// A user's planner, in a collectible load context. The assembly is read into memory, which leaves its file free for
/// the next build. It is loaded in the first call, and unloaded on disposal.
/// </summary>
internal sealed class PlugInPlanner(PlugInFile file) : IPlanner, IDisposable
{
    private readonly PlugInContext context = new(Path.GetDirectoryName(file.Path) ?? "");
    private IPlanner? planner;

    public Proposal Plan(Scene scene)
    {
        planner ??= Instantiate(context.Read(file.Path));
        return planner.Plan(scene);
    }

    /// <summary>Any thread may call this, also twice. The assembly goes once none of its code is running.</summary>
    public void Dispose() => context.Unload();

    private IPlanner Instantiate(Assembly assembly)
    {
        var planners = assembly
            .GetExportedTypes()
            .Where(type => type.IsAssignableTo(typeof(IPlanner)) && !type.IsAbstract)
            .ToList();
        if (planners.Count == 0)
        {
            throw new TypeLoadException($"{file.Path} has no public class that implements IPlanner");
        }

        var matches = planners.FindAll(type =>
            file.TypeName is null || type.Name == file.TypeName || type.FullName == file.TypeName
        );
        if (matches.Count != 1)
        {
            var names = string.Join(", ", planners.Select(type => type.Name));
            throw new TypeLoadException($"name one of {names}, as in {file.Path}#{planners[0].Name}");
        }

        return (IPlanner)Activator.CreateInstance(matches[0])!;
    }

    /// <summary>Finds a plug-in's libraries in its own folder.</summary>
    private sealed class PlugInContext(string folder) : AssemblyLoadContext(isCollectible: true)
    {
        public Assembly Read(string path)
        {
            using var bytes = new MemoryStream(File.ReadAllBytes(path));
            return LoadFromStream(bytes);
        }

        protected override Assembly? Load(AssemblyName name)
        {
            // The contract must be the host's own copy, or the plug-in's IPlanner would be another type.
            if (name.Name == typeof(IPlanner).Assembly.GetName().Name)
            {
                return null;
            }

            var library = Path.Combine(folder, name.Name + ".dll");
            return File.Exists(library) ? Read(library) : null;
        }
    }
}
