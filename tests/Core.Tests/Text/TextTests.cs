using System.Text;
using Tiller.Core.Text;

namespace Tiller.Core.Tests.Text;

public sealed class TextTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(65001, "경로")]
    [InlineData(1200, "경로")]
    [InlineData(1201, "경로")]
    [InlineData(12000, "경로")]
    [InlineData(12001, "경로")]
    [InlineData(949, "똠방 경로")]
    [InlineData(1252, "Café ")]
    public void EveryEncodingGivesTheSameText(int codePage, string title)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        var bytes = encoding.GetBytes($"{title}\r\n1.5 2\r3 4\n");
        Assert.Equal($"{title}\n1.5 2\n3 4\n", TextFile.Read(folder.Write("bare", bytes), 1000));
        Assert.Equal(
            $"{title}\n1.5 2\n3 4\n",
            TextFile.Read(folder.Write("marked", [.. encoding.Preamble, .. bytes]), 1000)
        );
    }

    [Fact]
    public void WhatIsNotATextFileIsRefusedWithTheCause()
    {
        static string Refusal(string path) => Assert.Throws<BadInputException>(() => TextFile.Read(path, 100)).Message;
        Assert.Contains("no such file", Refusal(folder.At("missing")));
        Assert.Contains("folder", Refusal(folder.Root));
        Assert.Contains("limit", Refusal(folder.Write("long", new string('1', 101))));
        Assert.Contains("binary", Refusal(folder.Write("bin", [200, 1, 2, 3, 4, 5, 6, 7])));
        Assert.Contains("workbook", Refusal(folder.Write("xlsx", [80, 75, 3, 4, 20])));
    }

    [Theory]
    [InlineData("speedlimit", "speed-limit")]
    [InlineData("rigth", "right")]
    [InlineData("Lefy", "left")]
    [InlineData("colour", null)]
    [InlineData("q", null)]
    public void ANearWordIsSuggested(string typed, string? meant) =>
        Assert.Equal(meant, Spelling.Nearest(typed, ["x", "left", "right", "speed-limit"]));
}
