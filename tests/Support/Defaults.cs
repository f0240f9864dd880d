using Akka.Configuration.Hocon;
using Tiller.Configuration;

namespace Tiller.Tests;

/// <summary>Settings as hocon/defaults gives them, for tests that run without the host.</summary>
internal static class Defaults
{
    /// <summary>Reads the one group that has exactly the record's keys.</summary>
    public static T Of<T>() => Cache<T>.Value;

    private static IEnumerable<(string Path, HoconValue Value)> Groups(string path, HoconValue value) =>
        value.IsObject()
            ? value
                .GetObject()
                .Items.SelectMany(item => Groups($"{path}.{item.Key}", item.Value))
                .Prepend((path, value))
            : [];

    private static class Cache<T>
    {
        public static readonly T Value = LayeredConfig.Defaults.Section<T>(
            Groups("tiller", LayeredConfig.Defaults.Hocon.Root.GetChildObject("tiller"))
                .Single(group =>
                    group.Value.GetObject().Items.Keys.ToHashSet().SetEquals(SettingsBinder.KeysOf(typeof(T)).Keys)
                )
                .Path
        );
    }
}
