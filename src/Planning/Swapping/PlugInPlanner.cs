using System.Diagnostics;
using System.Reflection;
using System.Runtime.Loader;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Swapping;

/// <summary>Where a plug-in is: an assembly's path, and after a # its type if it holds several planners.</summary>
internal sealed record PlugInFile(string Path, string? TypeName)
{
    public static PlugInFile Parse(string setting) =>
        setting.Split(".dll#") is [var path, var type] ? new(path + ".dll", type) : new(setting, null);

    /// <summary>Changes with every build.</summary>
    public (DateTime Written, long Length) Version =>
        new FileInfo(Path) is { Exists: true } file ? (file.LastWriteTimeUtc, file.Length) : default;
}

/// <summary>
/// A user's planner, loaded and run on a thread of its own so that it can be given up on. The assembly is read
/// into memory, which leaves its file free for the next build, and is unloaded afterwards.
/// </summary>
internal sealed class PlugInPlanner : IPlanner, IDisposable
{
    /// <summary>
    /// Loading and compiling happen in the first call, which may take this long without holding up a cycle.
    /// </summary>
    private static readonly TimeSpan FirstCallWithin = TimeSpan.FromSeconds(5);

    private readonly Context context;
    private readonly Lazy<IPlanner> planner;
    private readonly TimeSpan deadline;
    private readonly Stopwatch sinceStart = Stopwatch.StartNew();
    private Task<Proposal>? firstCall;
    private bool warm;

    public PlugInPlanner(PlugInFile file, double deadlineSeconds)
    {
        (File, Version, deadline, context) = (
            file,
            file.Version,
            TimeSpan.FromSeconds(deadlineSeconds),
            new(file.Path)
        );
        planner = new(() => Create(context.Read(file.Path), file));
    }

    public PlugInFile File { get; }

    public (DateTime, long) Version { get; }

    public Proposal Plan(Scene scene)
    {
        // One that is given up on may go on using its scene.
        scene = scene with { Space = (scene.Space as FreeSpace)?.Copy() ?? scene.Space };
        if (!warm)
        {
            var isNew = firstCall is null;
            firstCall ??= Start(scene);
            if (!Ends(firstCall, isNew ? deadline : TimeSpan.Zero))
            {
                return sinceStart.Elapsed < FirstCallWithin
                    ? new(null, "the planner is loading")
                    : throw new TimeoutException($"no answer in {FirstCallWithin.TotalSeconds} s");
            }

            warm = true;
            var first = firstCall.GetAwaiter().GetResult();
            if (isNew)
            {
                return first;
            }
        }

        var call = Start(scene);
        return Ends(call, deadline)
            ? call.GetAwaiter().GetResult()
            : throw new TimeoutException($"no answer in {deadline.TotalSeconds} s");
    }

    public void Dispose() => context.Unload();

    private static bool Ends(Task call, TimeSpan within) => Task.WaitAny([call], within) == 0;

    private static IPlanner Create(Assembly assembly, PlugInFile file)
    {
        var types = assembly
            .GetExportedTypes()
            .Where(type => type.IsAssignableTo(typeof(IPlanner)) && !type.IsAbstract)
            .ToList();
        return
            types
                .Where(type => file.TypeName is null || type.Name == file.TypeName || type.FullName == file.TypeName)
                .ToList()
                is [var only]
            ? (IPlanner)Activator.CreateInstance(only)!
            : throw new TypeLoadException(
                types.Count == 0
                    ? $"{file.Path} has no public class that implements IPlanner"
                    : $"name one of {string.Join(", ", types.Select(type => type.Name))}, as in {file.Path}#{types[0].Name}"
            );
    }

    /// <summary>
    /// Not on the thread pool, which the whole stack shares and a planner that never returns would drain.
    /// </summary>
    private Task<Proposal> Start(Scene scene) =>
        Task.Factory.StartNew(
            () => planner.Value.Plan(scene),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private sealed class Context(string path) : AssemblyLoadContext(isCollectible: true)
    {
        public Assembly Read(string file)
        {
            using var bytes = new MemoryStream(System.IO.File.ReadAllBytes(file));
            return LoadFromStream(bytes);
        }

        /// <summary>
        /// The contract must be the host's own copy, or the plug-in's IPlanner would be another type.
        /// </summary>
        protected override Assembly? Load(AssemblyName name) =>
            name.Name != typeof(IPlanner).Assembly.GetName().Name
            && Path.Combine(Path.GetDirectoryName(path) ?? "", name.Name + ".dll") is var beside
            && System.IO.File.Exists(beside)
                ? Read(beside)
                : null;
    }
}
