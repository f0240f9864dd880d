using Tiller.Core;
using Tiller.Recording.Formats;
using Tiller.Recording.Formats.Ros;

namespace Tiller.Recording.Tests;

/// <summary>All that came of reading a recording.</summary>
internal sealed record RosReading(List<Entry> Entries, List<string> Warnings)
{
    public static RosReading Of(byte[] file, Content wanted = Content.All) =>
        Of(
            context =>
                file is [(byte)'#', ..]
                    ? Ros1Bag.Read(new MemoryStream(file), context)
                    : RosMcap.Read(new MemoryStream(file), context),
            wanted
        );

    public static RosReading Of(string path) => Of(context => Ros2Bag.Read(path, context), Content.All);

    /// <summary>
    /// Hands <paramref name="read"/> seeded corruptions of a file, and fails on a hang or on any exception but bad
    /// input.
    /// </summary>
    public static Task Fuzz(byte[] file, int rounds, Action<byte[]> read) =>
        Task.Run(() =>
            {
                var random = new Random(3);
                for (var round = 0; round < rounds; round++)
                {
                    var bytes = file[..(round % 4 == 0 ? random.Next(1, file.Length) : file.Length)];
                    for (var edits = random.Next(1, 5); edits > 0; edits--)
                    {
                        var at = random.Next(bytes.Length);
                        bytes
                            .AsSpan(at, Math.Min(random.Next(1, 5), bytes.Length - at))
                            .Fill(random.GetItems<byte>([0, 1, 255, (byte)random.Next(256)], 1)[0]);
                    }

                    var error = Record.Exception(() => read(bytes));
                    Assert.True(error is null or BadInputException, $"Round {round}: {error}");
                }
            })
            .WaitAsync(TimeSpan.FromMinutes(2));

    private static RosReading Of(Func<ReadContext, IEnumerable<Entry>> read, Content wanted)
    {
        List<string> warnings = [];
        return new([.. read(new ReadContext("file", warnings.Add) { Wanted = wanted })], warnings);
    }
}
